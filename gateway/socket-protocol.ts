import type { ExecutionArgs, ExecutionResult } from "graphql";
import { CloseCode, type Message, MessageType, makeServer, parseMessage, type SubscribeMessage } from "graphql-ws";
import { SMALL_BYTES } from "#kernel/http";
import type { SocketLink } from "./socket-link";
import { SocketOperation } from "./socket-operation";
import type { SocketSession } from "./socket-session";

/** The library takes a parsed message as well as its text. */
type Handler = (message: Message) => Promise<void>;

/** How the library starts every message about an operation. */
const ABOUT_AN_OPERATION = /^\{"id":"(\d+)"/;

/** The operation has already run in `onSubscribe`, where a refusal can still be sent as an error message. */
function outcomeIn({ contextValue }: ExecutionArgs): ExecutionResult {
  return contextValue as ExecutionResult;
}

const server = makeServer<Record<string, unknown>, SocketProtocol>({
  onConnect: ({ extra, connectionParams }) => extra.session.open(connectionParams ?? {}),
  onSubscribe: ({ extra }, serial, request) => extra.session.start(extra.operationOf(serial), request),
  execute: outcomeIn,
  subscribe: outcomeIn,
});

function messageIn(bytes: Buffer): Message | null {
  try {
    return parseMessage(bytes.toString());
  } catch {
    return null;
  }
}

/**
 * Joins one socket to graphql-ws. The library knows an operation by its id alone, so one that is still winding down
 * would end the next to use that id. It is therefore given a serial number for each use, and never the client's id.
 */
export class SocketProtocol {
  private readonly byClientId = new Map<string, string>();
  /** Includes those that the client has completed, until their work ends. */
  private readonly bySerial = new Map<string, SocketOperation>();
  private started = 0;
  private hasSpoken = false;

  constructor(
    private readonly link: SocketLink,
    readonly session: SocketSession,
  ) {}

  listen(): void {
    const { link } = this;
    const closed = server.opened(
      {
        protocol: link.protocol,
        send: (text) => this.send(text),
        close: (code = CloseCode.InternalServerError, reason = "") => link.close(code, reason),
        onMessage: (handle) => link.onMessage((bytes) => this.receive(bytes, handle as unknown as Handler)),
      },
      this,
    );
    link.onEnd(() => {
      for (const operation of this.bySerial.values()) operation.end();
      void closed();
    });
  }

  operationOf(serial: string): SocketOperation {
    return this.bySerial.get(serial) as SocketOperation;
  }

  private send(text: string): void {
    const [head, serial] = ABOUT_AN_OPERATION.exec(text) ?? [];
    if (!head || !serial) return void this.link.send(text);
    const { hasEnded, id } = this.operationOf(serial);
    if (!hasEnded) this.link.send(`{"id":${JSON.stringify(id)}${text.slice(head.length)}`);
  }

  private receive(bytes: Buffer, handle: Handler): void {
    // The size of an HTTP request's headers, which is what its parameters stand for.
    if (!this.hasSpoken && bytes.length > SMALL_BYTES)
      return void this.link.close(CloseCode.BadRequest, `The first message is over the limit of ${SMALL_BYTES} bytes`);
    this.pass(messageIn(bytes), bytes, handle)?.catch((error) =>
      this.link.close(CloseCode.InternalServerError, this.session.mask(error).message),
    );
  }

  private pass(message: Message | null, bytes: Buffer, handle: Handler): Promise<void> | undefined {
    switch (message?.type) {
      case MessageType.ConnectionInit:
        this.hasSpoken = true;
        return handle(message);
      case MessageType.Subscribe:
        return this.start(message, bytes, handle);
      case MessageType.Complete: {
        const serial = this.byClientId.get(message.id);
        if (!serial) return undefined;
        this.operationOf(serial).end();
        return handle({ ...message, id: serial });
      }
      case MessageType.Ping:
        return void this.pong(message.payload ?? undefined, bytes.length);
      case MessageType.Pong:
        return undefined;
      default:
        return void this.link.close(CloseCode.BadRequest, "Invalid message received");
    }
  }

  /** Not left to the library, which would answer without a bound. */
  private pong(payload: unknown, bytes: number): void {
    const refusal = this.session.depthRefusal(payload);
    if (refusal) this.link.close(CloseCode.BadRequest, refusal.message);
    else this.link.pong(bytes, () => this.link.send(JSON.stringify({ type: MessageType.Pong, payload })));
  }

  private start(message: SubscribeMessage, bytes: Buffer, handle: Handler): Promise<void> | undefined {
    const { id } = message;
    if (this.byClientId.has(id))
      return void this.link.close(
        CloseCode.SubscriberAlreadyExists,
        `Subscriber for ${id.slice(0, 80)} already exists`,
      );
    const serial = String(++this.started);
    const operation = new SocketOperation(this.link, id, bytes);
    this.byClientId.set(id, serial);
    this.bySerial.set(serial, operation);
    operation.onEnd(() => this.byClientId.delete(id));
    return handle({ ...message, id: serial }).finally(() => {
      operation.settle();
      this.bySerial.delete(serial);
    });
  }
}
