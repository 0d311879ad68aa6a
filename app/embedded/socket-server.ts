/** The gRPC API for the clients of an embedded index. */
import { ServerCredentials } from '@grpc/grpc-js';
import type { ReadEngine, WriteEngine } from '../../common/api/engine.js';
import { Keyring, type Right } from '../../common/grpc/access.js';
import { IndexService } from '../../common/grpc/protos.js';
import { RpcServer } from '../../common/grpc/server.js';
import { createLogger } from '../../common/telemetry/log.js';
import { apiServices } from '../api/services.js';
import type { SocketServer } from './socket.js';

/** It asks for no token, since whoever can reach the socket could open the folder too. */
export function socketServerOf(engine: ReadEngine & WriteEngine, right: Right): SocketServer {
  const handlers = apiServices(engine)
    .flat()
    .filter((handler) => right === 'write' || handler.right === 'read' || handler.path === IndexService.Verify.path);
  const log = createLogger('host', 'embedded', 'silent');
  return new RpcServer(handlers, new Keyring({}), ServerCredentials.createInsecure(), { log });
}
