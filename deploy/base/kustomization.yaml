apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: trikey
images:
  # The image that you built and pushed.
  - name: trikey
    newName: trikey
    newTag: 0.1.0
resources:
  - namespace.yaml
  - nats.yaml
  - coordinator.yaml
  - worker.yaml
  - router.yaml
  - disruption-budgets.yaml
  - network-policies.yaml
components:
  - ../restricted
patches:
  - path: every-role.yaml
    target:
      kind: Deployment|StatefulSet
      name: coordinator|worker|router
replacements:
  - source: { kind: StatefulSet, name: worker, fieldPath: spec.replicas }
    targets:
      - select: { kind: Deployment, name: coordinator }
        fieldPaths: ["spec.template.spec.containers.0.env.[name=TRIKEY_WORKERS].value"]
configMapGenerator:
  - name: nats
    files:
      - nats.conf
      - cluster.conf
