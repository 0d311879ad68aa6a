apiVersion: v1
kind: Service
metadata:
  name: trikey
spec:
  selector: { app.kubernetes.io/component: router }
  ports:
    - { name: grpc, port: 7700, targetPort: grpc, appProtocol: kubernetes.io/h2c }
    - { name: web, port: 7780, targetPort: web, appProtocol: http }
---
# It has no replica count, so that applying it again does not undo the autoscaler's work.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: router
spec:
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: { app.kubernetes.io/component: router }
  template:
    metadata:
      labels: { app.kubernetes.io/name: trikey, app.kubernetes.io/component: router }
    spec:
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          nodeTaintsPolicy: Honor
          labelSelector:
            matchLabels: { app.kubernetes.io/component: router }
      containers:
        - name: trikey
          image: trikey
          args: [router]
          env:
            - { name: TRIKEY_WEB_PORT, value: "7780" }
            - name: TRIKEY_READ_TOKEN
              valueFrom:
                secretKeyRef: { name: trikey, key: read-token }
            - name: TRIKEY_WRITE_TOKEN
              valueFrom:
                secretKeyRef: { name: trikey, key: write-token }
          ports:
            - { name: grpc, containerPort: 7700 }
            - { name: web, containerPort: 7780 }
          lifecycle:
            # Connections keep coming until every node has heard that the pod is going.
            preStop:
              sleep: { seconds: 5 }
          resources:
            requests: { cpu: 500m, memory: 384Mi }
            limits: { memory: 1Gi }
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: router
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: router }
  minReplicas: 2
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        # A router searches on one thread, so this is 60% of what it can use.
        target: { type: AverageValue, averageValue: 600m }
