import {
  CloseCode,
  GRAPHQL_TRANSPORT_WS_PROTOCOL,
  type Message,
  MessageType,
  parseMessage,
  type SubscribeMessage,
} from "graphql-ws";
import { rateLimited, SECOND } from "#kernel";
import { parsedSizeOf, SMALL_BYTES } from "#kernel/http";
import type { SocketLink } from "./socket-link";
import { SocketOperation } from "./socket-operation";
import type { SocketSession } from "./socket-session";

const INIT_TIMEOUT = 3 * SECOND;
const MOST_OPERATIONS = 256;

function messageIn(bytes: Buffer): Message | null {
  try {
    return parseMessage(bytes.toString());
  } catch {
    return null;
  }
}

/**
 * The server's side of graphql-ws, for one socket. The library's own server knows an operation by its id alone, so
 * one that is still winding down ends the next to use that id. It also keeps every message, and sends without a bound.
 */
export class SocketProtocol {
  private state: "new" | "connecting" | "acknowledged" = "new";
  private readonly byId = new Map<string, SocketOperation>();
  /** Includes those that the client has completed, until their work ends. */
  private running = 0;

  constructor(
    private readonly link: SocketLink,
    private readonly session: SocketSession,
  ) {}

  listen(): void {
    const { link } = this;
    if (link.protocol !== GRAPHQL_TRANSPORT_WS_PROTOCOL)
      return void link.close(CloseCode.SubprotocolNotAcceptable, "Subprotocol not acceptable");
    const deadline = setTimeout(() => {
      if (this.state === "new")
        link.close(CloseCode.ConnectionInitialisationTimeout, "Connection initialisation timeout");
    }, INIT_TIMEOUT);
    link.onEnd(() => {
      clearTimeout(deadline);
      for (const operation of this.byId.values()) operation.end();
    });
    link.onMessage((bytes) => {
      try {
        this.receive(bytes);
      } catch (error) {
        link.close(CloseCode.InternalServerError, this.session.mask(error).message);
      }
    });
  }

  private receive(bytes: Buffer): void {
    // The size of an HTTP request's headers, which is what its parameters stand for.
    if (this.state === "new" && bytes.length > SMALL_BYTES)
      return void this.link.close(CloseCode.BadRequest, `The first message is over the limit of ${SMALL_BYTES} bytes`);
    const message = messageIn(bytes);
    switch (message?.type) {
      case MessageType.ConnectionInit:
        return void this.connect(message.payload ?? {});
      case MessageType.Subscribe:
        return void this.start(message, bytes);
      case MessageType.Complete:
        return void this.byId.get(message.id)?.end();
      case MessageType.Ping:
        return void this.pong(message.payload ?? undefined, bytes.length);
      case MessageType.Pong:
        return;
      default:
        this.link.close(CloseCode.BadRequest, "Invalid message received");
    }
  }

  private async connect(parameters: Record<string, unknown>): Promise<void> {
    if (this.state !== "new")
      return void this.link.close(CloseCode.TooManyInitialisationRequests, "Too many initialisation requests");
    this.state = "connecting";
    await this.session.open(parameters);
    this.state = "acknowledged";
    this.link.send(JSON.stringify({ type: MessageType.ConnectionAck }));
  }

  private pong(payload: unknown, bytes: number): void {
    const refusal = this.session.depthRefusal(payload);
    if (refusal) this.link.close(CloseCode.BadRequest, refusal.message);
    else this.link.pong(bytes, () => this.link.send(JSON.stringify({ type: MessageType.Pong, payload })));
  }

  private start({ id, payload }: SubscribeMessage, bytes: Buffer): void {
    if (this.state !== "acknowledged") return void this.link.close(CloseCode.Unauthorized, "Unauthorized");
    if (this.byId.has(id))
      return void this.link.close(
        CloseCode.SubscriberAlreadyExists,
        `Subscriber for ${id.slice(0, 80)} already exists`,
      );
    const operation = new SocketOperation(this.link, id, () => this.byId.delete(id));
    this.byId.set(id, operation);
    if (this.running >= MOST_OPERATIONS) {
      const refusal = rateLimited(`Over the limit of ${MOST_OPERATIONS} operations at once on one socket`, SECOND);
      return void operation.fail([refusal.toGraphQLError()]);
    }
    this.running++;
    const size = { sent: bytes.length, parsed: parsedSizeOf(bytes) };
    void this.session.run(operation, payload, size).finally(() => this.running--);
  }
}
