/** Two mends to the socket of `nats` 2.29, without which a server that has been silent upsets its client for minutes. */
import { NodeTransport } from 'nats/lib/src/node_transport.js';

export function mendTransport(): void {
  // A dial that timed out is left open. Once the server answers it and hangs up, the client takes that for the loss of
  // its next connection, and opens a third while it still reads the second.
  NodeTransport.prototype.discard = function (this: NodeTransport): void {
    this.done = true;
    this.socket?.destroy();
  };
  // Giving a server up would first wait until it had taken all that was written to it.
  NodeTransport.prototype.disconnect = function (this: NodeTransport): void {
    this.socket?.destroy();
  };
}
