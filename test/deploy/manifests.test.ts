import { readdirSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { matches, named, newSecret, ofKind, portOf, render, workloads } from './manifests.js';
import { checkSchema } from './schema.js';

const FOLDERS = ['deploy', ...readdirSync('deploy/overlays').map((name) => `deploy/overlays/${name}`)];

function variable(objects, role, name) {
  const { container } = workloads(objects).find((each) => each.name === role);
  const { value, valueFrom } = container.env.find((each) => each.name === name) ?? {};
  return value ?? valueFrom?.secretKeyRef?.key ?? valueFrom?.fieldRef.fieldPath;
}

describe.each(FOLDERS)('%s', (folder) => {
  let objects;
  beforeAll(async () => {
    objects = await render(folder);
  });

  test("every object fits Kubernetes' schema and is in the namespace", () => {
    expect(objects.length).toBeGreaterThan(10);
    for (const object of objects) {
      checkSchema(object);
      expect(object.kind === 'Namespace' ? object.metadata.name : object.metadata.namespace).toBe('trikey');
    }
  });

  test('every pod is restricted, probed and bounded in memory', () => {
    for (const { pod, container, name } of workloads(objects)) {
      expect(pod.containers).toHaveLength(1);
      expect(pod).toMatchObject({
        enableServiceLinks: false,
        automountServiceAccountToken: name === 'prometheus',
        securityContext: { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } },
      });
      expect(container.securityContext).toEqual({
        allowPrivilegeEscalation: false,
        readOnlyRootFilesystem: true,
        capabilities: { drop: ['ALL'] },
      });
      expect(container.resources.limits.memory).toMatch(/^\dGi$/);
      for (const probe of [container.livenessProbe, container.readinessProbe]) portOf(container, probe.httpGet.port);
    }
  });

  test('every name and selector leads somewhere', () => {
    const all = workloads(objects);
    const selected = (labels) => all.filter((each) => matches(labels, each.labels));
    for (const { spec } of ofKind(objects, 'Service')) {
      expect(selected(spec.selector)).toHaveLength(1);
      for (const { port, targetPort } of spec.ports)
        expect(portOf(selected(spec.selector)[0].container, targetPort)).toBe(port);
    }
    for (const { spec } of ofKind(objects, 'PodDisruptionBudget'))
      expect(selected(spec.selector.matchLabels)).toHaveLength(1);
    for (const workload of all) {
      const { spec, pod, container } = workload;
      for (const { matchLabels } of [
        spec.selector,
        ...(pod.topologySpreadConstraints ?? []).map((each) => each.labelSelector),
      ])
        expect(selected(matchLabels)).toEqual([workload]);
      if (spec.serviceName) named(objects, 'Service', spec.serviceName);
      if (pod.serviceAccountName) named(objects, 'ServiceAccount', pod.serviceAccountName);
      for (const { configMap } of pod.volumes ?? []) if (configMap) named(objects, 'ConfigMap', configMap.name);
      const volumes = [...(pod.volumes ?? []), ...(spec.volumeClaimTemplates ?? []).map(({ metadata }) => metadata)];
      expect((container.volumeMounts ?? []).map(({ name }) => name).sort()).toEqual(
        volumes.map(({ name }) => name).sort(),
      );
    }
  });

  test('secrets come only from the Secret that the operator makes', async () => {
    const secret = await newSecret();
    expect(ofKind(objects, 'Secret')).toEqual([]);
    for (const { container } of workloads(objects)) {
      for (const { name, valueFrom } of container.env ?? []) {
        if (!/^(?!QUOTED_).*(TOKEN|PASSWORD)$/.test(name)) continue;
        expect(valueFrom.secretKeyRef).toEqual({
          name: secret.metadata.name,
          key: expect.toBeOneOf(Object.keys(secret.stringData)),
        });
      }
    }
  });

  test("the coordinator's counts are those of the pods", () => {
    const count = (name) => String(named(objects, 'StatefulSet', name).spec.replicas);
    expect(variable(objects, 'coordinator', 'TRIKEY_WORKERS')).toBe(count('worker'));
    expect(variable(objects, 'coordinator', 'TRIKEY_NATS_REPLICAS')).toBe(count('nats'));
  });

  test('the roles that others call advertise their pod and have a CPU quota', () => {
    for (const { name, container } of workloads(objects).filter(({ name }) => /coordinator|worker/.test(name))) {
      expect(variable(objects, name, 'TRIKEY_ADVERTISE_HOST')).toBe('status.podIP');
      expect(container.resources.limits.cpu).toBe('2');
    }
  });

  test('a role has stopped before Kubernetes kills it', () => {
    for (const { name, pod, container } of workloads(objects).filter((each) => each.container.name === 'trikey')) {
      const pause = container.lifecycle?.preStop.sleep.seconds ?? 0;
      const stop = Number(variable(objects, name, 'TRIKEY_GRACE_SECONDS')) + 4;
      expect(pod.terminationGracePeriodSeconds).toBeGreaterThan(pause + stop);
    }
  });
});

test('the network policies let in exactly the calls that are made', async () => {
  const objects = await render('deploy/overlays/monitoring');
  const pods = workloads(objects);
  const outsiders = [
    { name: 'client', namespace: { 'trikey-client': 'true' } },
    { name: 'stranger', namespace: {} },
  ];
  const isPeer = ({ podSelector, namespaceSelector }, { labels, namespace }) =>
    namespace
      ? namespaceSelector && matches(namespaceSelector.matchLabels, namespace)
      : podSelector && matches(podSelector.matchLabels, labels);

  const callers = {};
  for (const { name, labels, container } of pods) {
    const policies = ofKind(objects, 'NetworkPolicy').filter(
      ({ spec }) => spec.policyTypes.includes('Ingress') && matches(spec.podSelector.matchLabels, labels),
    );
    expect(policies).not.toEqual([]);
    for (const port of container.ports) {
      const rules = policies
        .flatMap(({ spec }) => spec.ingress ?? [])
        .filter(({ ports }) => !ports || ports.some((each) => each.port === port.containerPort));
      callers[`${name} ${port.name}`] = [...pods, ...outsiders]
        .filter((caller) => rules.some(({ from }) => !from || from.some((peer) => isPeer(peer, caller))))
        .map((caller) => caller.name)
        .sort();
    }
  }
  expect(callers).toEqual({
    'router grpc': ['client'],
    'router web': ['client'],
    'coordinator grpc': ['router', 'worker'],
    'worker grpc': ['coordinator', 'router', 'worker'],
    'nats client': ['coordinator', 'router', 'worker'],
    'nats route': ['nats'],
    'nats monitor': [],
    'router metrics': ['prometheus'],
    'coordinator metrics': ['prometheus'],
    'worker metrics': ['prometheus'],
    'prometheus http': ['grafana'],
    'grafana http': [],
  });
});

test('no two values of new Secrets are the same', async () => {
  const secrets = [await newSecret(), await newSecret()];
  checkSchema(secrets[0]);
  const values = secrets.flatMap(({ stringData }) => Object.values(stringData));
  expect(new Set(values).size).toBe(12);
  for (const value of values) expect(value).toMatch(/^[0-9a-f]{64}$/);
});

test.each([
  ['"replicas"', '"replica"', 'has no field /spec/replica'],
  ['"readinessProbe"', '"readynessProbe"', 'has no field /spec/template/spec/containers/0/readynessProbe'],
  ['"runAsNonRoot"', '"runAsNonroot"', 'has no field /spec/template/spec/securityContext/runAsNonroot'],
  ['"replicas":3', '"replicas":"3"', '/spec/replicas must be integer'],
  ['"mountPath"', '"mountpath"', 'must have required property mountPath'],
])('the schema check catches %s written as %s', async (right, wrong, message) => {
  const worker = JSON.stringify(named(await render('deploy'), 'StatefulSet', 'worker'));
  expect(() => checkSchema(JSON.parse(worker.replace(right, wrong)))).toThrow(message);
});
