# It needs no Service: routers learn the active one's address through NATS.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: coordinator
spec:
  # One holds the lease, and the other stands by.
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/component: coordinator }
  template:
    metadata:
      labels: { app.kubernetes.io/name: trikey, app.kubernetes.io/component: coordinator }
    spec:
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          nodeTaintsPolicy: Honor
          labelSelector:
            matchLabels: { app.kubernetes.io/component: coordinator }
      containers:
        - name: trikey
          image: trikey
          args: [coordinator]
          env:
            - name: TRIKEY_ADVERTISE_HOST
              valueFrom:
                fieldRef: { fieldPath: status.podIP }
            - name: TRIKEY_WRITE_TOKEN
              valueFrom:
                secretKeyRef: { name: trikey, key: internal-token }
            # A new index waits for this many workers, and fewer raise an alert. Kustomize copies it from worker.yaml.
            - { name: TRIKEY_WORKERS, value: "3" }
            - { name: TRIKEY_REPLICAS, value: "2" }
            - { name: TRIKEY_NATS_REPLICAS, value: "3" }
          ports:
            - { name: grpc, containerPort: 7701 }
          resources:
            requests: { cpu: 500m, memory: 1Gi }
            # The CPU limit sets the number of threads.
            limits: { cpu: "2", memory: 3Gi }
