import type { Socket } from "node:net";
import type { ClientBase } from "pg";

/** What pg keeps on a client, and does not document. */
interface Internals {
  readonly processID: number;
  readonly readyForQuery: boolean;
  readonly connection: { readonly stream: Socket };
}

const internalsOf = (client: ClientBase): Internals => client as unknown as Internals;

/** The id that the server gave when the client connected. A pooler makes one up. */
export function processIdOf(client: ClientBase): number {
  return internalsOf(client).processID;
}

export function isAwaitingReply(client: ClientBase): boolean {
  return !internalsOf(client).readyForQuery;
}

export function socketOf(client: ClientBase): Socket {
  return internalsOf(client).connection.stream;
}
