/** `serve`, the three cluster roles, and `cluster`. Every flag is also a TRIKEY_* variable. */
import { type Command, Option } from 'commander';
import { addOptions, integer, setting, settingsOptions, threadsOption, toggle } from './options.js';
import { clientOptions, indexOption } from './target.js';

function number(flags: string, description: string, value?: number): Option {
  return setting(flags, description).argParser(integer).default(value);
}

function inGroup(heading: string, options: Option[]): Option[] {
  return options.map((option) => option.helpGroup(heading));
}

function listenerOptions(port: number, protocol: string, logLevel: string): Option[] {
  return [
    setting('--host <address>', 'address to listen on').default('127.0.0.1'),
    number('--port <n>', `${protocol} port; 0 takes any free one`, port),
    number('--grace-seconds <n>', 'how long calls may go on after SIGTERM', 20),
    setting('--log-level <level>', 'what the JSON log on standard error shows')
      .choices(['debug', 'info', 'warn', 'error', 'silent'])
      .default(logLevel),
    new Option('--json', 'when ready, print the addresses as one line of JSON'),
    ...inGroup('Access to this listener:', [
      setting('--read-token-file <file>', 'tokens that may search, one a line (or set TRIKEY_READ_TOKEN)'),
      setting('--write-token-file <file>', 'tokens that may also change the index (or set TRIKEY_WRITE_TOKEN)'),
      setting('--tls-cert <file>', 'certificate chain, as PEM'),
      setting('--tls-key <file>', 'its private key'),
      toggle('--allow-unauthenticated', 'allow an address other than loopback without a token'),
    ]),
  ];
}

export function serverOptions(port: number, protocol = 'gRPC', logLevel = 'info'): Option[] {
  return [
    ...listenerOptions(port, protocol, logLevel),
    number('--metrics-port <n>', 'HTTP port of /metrics, /healthz and /readyz; 0 takes any free one', 0),
  ];
}

export function readerOptions(): Option[] {
  return [
    number('--cache-mb <n>', 'the most memory for what was read lately', 256),
    number('--max-searches <n>', 'searches that run at once', 32),
    number('--max-queued <n>', 'more that may wait; the next fails as overloaded', 256),
  ];
}

function webPortOption(): Option {
  return number('--web-port <n>', 'also serve the search page and the HTTP API, on this port');
}

function failureTimeoutOption(): Option {
  return number(
    '--failure-timeout-ms <n>',
    'silence after which a process counts as down; the same for all roles',
    8000,
  );
}

function uploadIdleOption(): Option {
  return number('--upload-idle-seconds <n>', 'how long an upload may send nothing before it is ended', 60);
}

function memberOptions(port: number): Option[] {
  return [
    setting('--name <name>', 'name in the cluster (default: from the host name)'),
    ...serverOptions(port),
    failureTimeoutOption(),
    ...inGroup('Calls to the other roles:', clientOptions()),
    ...inGroup('NATS:', [
      setting('--nats-url <urls>', 'servers, separated by commas').default('nats://127.0.0.1:4222'),
      setting('--nats-user <name>', 'user name'),
      setting('--nats-password-file <file>', 'its password (or set TRIKEY_NATS_PASSWORD)'),
      setting('--nats-token-file <file>', 'a token instead (or set TRIKEY_NATS_TOKEN)'),
      setting('--nats-creds-file <file>', 'a .creds file instead'),
      setting('--nats-tls-ca <file>', 'certificate authority to trust; turns TLS on'),
      setting('--nats-tls-cert <file>', 'client certificate'),
      setting('--nats-tls-key <file>', 'its private key'),
    ]),
  ];
}

function advertiseOption(): Option {
  return setting('--advertise-host <host>', 'where the other roles reach this one (default: --host)');
}

export function addServerCommands(program: Command): void {
  const add = (name: string, summary: string, options: Option[]): Command =>
    addOptions(program.command(name), options).description(summary);

  add('serve', 'serve the gRPC API on an embedded index', [
    indexOption(),
    threadsOption(),
    uploadIdleOption(),
    ...serverOptions(7700),
    webPortOption(),
    ...readerOptions(),
  ]).action(async (flags) => (await import('../servers/serve.js')).serve(flags));

  add('cluster', 'run NATS and every role on this machine', [
    setting('--data <dir>', "folder for the cluster's data").default('./trikey-cluster'),
    number('--workers <n>', 'how many workers', 3),
    number('--replicas <n>', 'workers that hold each index file (default: 2, or 1 with one worker)'),
    threadsOption(),
    uploadIdleOption(),
    ...listenerOptions(7700, 'gRPC', 'warn'),
    failureTimeoutOption(),
    ...settingsOptions(setting),
  ]).action(async (flags) => (await import('../servers/local-cluster.js')).runLocalCluster(flags));

  add('coordinator', 'run the role that plans tasks and commits', [
    number('--replicas <n>', 'workers that hold each index file', 2),
    number('--workers <n>', 'workers that should be up; a new index waits for them (default: --replicas)'),
    number('--replace-after-seconds <n>', 'how long a worker may be down before its files are copied to others', 600),
    uploadIdleOption(),
    threadsOption(),
    advertiseOption(),
    ...memberOptions(7701),
    number('--nats-replicas <n>', 'copies that JetStream keeps of its streams', 1).helpGroup('NATS:'),
    ...settingsOptions(setting),
  ]).action(async (flags) => (await import('../servers/coordinator.js')).runCoordinator(flags));

  add('worker', 'run the role that builds, stores and serves index files', [
    setting('--data <dir>', "folder for this worker's index files").default('./trikey-worker'),
    threadsOption(),
    advertiseOption(),
    ...memberOptions(7702),
  ]).action(async (flags) => (await import('../servers/worker.js')).runWorker(flags));

  add('router', 'run the role that clients connect to', [
    ...memberOptions(7700),
    webPortOption(),
    ...readerOptions(),
    number('--connection-seconds <n>', 'age at which a client is asked to connect again; 0 for never', 30),
  ]).action(async (flags) => (await import('../servers/router.js')).runRouter(flags));
}
