import type { Socket } from "node:net";
import type { WebSocket } from "ws";
import { SECOND } from "#kernel";
import { type Capacity, SMALL_BYTES } from "#kernel/http";

/** The standard client reconnects after either code, with fresh credentials. */
export const CLOSE = { forbidden: 4403, tryAgainLater: 1013 } as const;
export const TOO_SLOW = "The reader fell too far behind";

const HEARTBEAT = 12 * SECOND;
const CLOSING_GRACE = 5 * SECOND;
const MOST_UNREAD_MESSAGES = 1000;
const MOST_UNREAD_PONG_BYTES = 4 * 2 ** 20;
/** What it costs to keep one more chunk or message, however short. */
const OVERHEAD = 2048;
/** Of a client's ping or pong. */
const FRAME_HEADER_BYTES = 6;
const MOST_REASON_BYTES = 123;

/** One WebSocket's bytes, in and out. Whatever waits in either direction counts against the process's capacity. */
export class SocketLink {
  isOpen = true;
  private readonly cleanUps: (() => void)[] = [];
  private readonly reportUnread: (bytes: number) => void;
  /** Since the peer last caught up. */
  private unread = { messages: 0, pongBytes: 0 };
  private readonly writers: (() => void)[] = [];

  constructor(
    private readonly socket: WebSocket,
    private readonly connection: Socket,
    capacity: Capacity,
    address: string,
  ) {
    this.reportUnread = capacity.unreadReplies.track(address, () => this.drop());
    connection.on("drain", () => this.caughtUp());
    socket.on("ping", (data) => this.isOpen && this.pong(data.length, () => socket.pong(Buffer.from(data))));
    // `ws` has already closed the socket, with the code that says why.
    socket.on("error", () => this.closeSoon());
    socket.once("close", () => {
      this.end();
      this.reportUnread(0);
    });
    this.countArrivals(capacity, address);
    this.keepHeartbeat();
  }

  get protocol(): string {
    return this.socket.protocol;
  }

  /** Whether the peer is behind with its reading. */
  get isBackedUp(): boolean {
    return this.isOpen && this.connection.writableNeedDrain && this.connection.writableLength > 0;
  }

  onMessage(listener: (bytes: Buffer) => void): void {
    this.socket.on("message", (bytes: Buffer) => this.isOpen && listener(bytes));
  }

  /** Runs once, as soon as the socket starts to close. */
  onEnd(cleanUp: () => void): void {
    if (this.isOpen) this.cleanUps.push(cleanUp);
    else cleanUp();
  }

  send(text: string): void {
    if (!this.isOpen) return;
    // As bytes, it waits outside the heap.
    const mayWait = text.length > SMALL_BYTES || this.isBackedUp;
    this.socket.send(mayWait ? Buffer.from(text) : text, { binary: false });
    this.countUnread();
  }

  /** A ping costs its sender nothing, so its answers have a limit of their own. */
  pong(bytes: number, send: () => void): void {
    if (this.isBackedUp) this.unread.pongBytes += bytes;
    if (this.unread.pongBytes > MOST_UNREAD_PONG_BYTES) return void this.drop();
    send();
    this.countUnread();
  }

  async untilCaughtUp(): Promise<void> {
    if (this.isBackedUp) await new Promise<void>((resolve) => this.writers.push(resolve));
  }

  close(code: number, reason: string): void {
    if (!this.isOpen) return;
    this.socket.close(code, reason.replace(/[^ -~]/g, "?").slice(0, MOST_REASON_BYTES));
    this.closeSoon();
  }

  /** A peer that has stopped reading never answers the closing handshake. */
  private closeSoon(): void {
    this.end();
    const deadline = setTimeout(() => this.socket.terminate(), CLOSING_GRACE).unref();
    this.socket.once("close", () => clearTimeout(deadline));
  }

  /** Frees what waits for the peer at once. A closing handshake would only wait behind it. */
  private drop(): void {
    this.end();
    this.socket.terminate();
  }

  private end(): void {
    this.isOpen = false;
    for (const step of [...this.cleanUps.splice(0), ...this.writers.splice(0)]) step();
  }

  private countUnread(): void {
    if (!this.isBackedUp) return;
    if (++this.unread.messages > MOST_UNREAD_MESSAGES) this.drop();
    else this.reportUnread(this.connection.writableLength + this.unread.messages * OVERHEAD);
  }

  private caughtUp(): void {
    this.unread = { messages: 0, pongBytes: 0 };
    this.reportUnread(0);
    for (const resume of this.writers.splice(0)) resume();
  }

  /** `ws` keeps a message's chunks until it is whole, and does not say how many. It handles each before this sees it. */
  private countArrivals(capacity: Capacity, address: string): void {
    const claim = capacity.received.claim(address);
    let held = 0;
    let controlBytes = 0;
    let endedMessage = false;
    const countControl = (data: Buffer): void => {
      controlBytes += data.length + FRAME_HEADER_BYTES;
    };
    this.socket.on("ping", countControl).on("pong", countControl);
    this.socket.on("message", () => {
      endedMessage = true;
    });
    this.connection.on("data", ({ length }: Buffer) => {
      if (endedMessage) held = 0;
      else if (length !== controlBytes) held += length + OVERHEAD;
      endedMessage = false;
      controlBytes = 0;
      const refusal = claim.resize(held > SMALL_BYTES ? held : 0);
      if (!refusal) return;
      this.close(CLOSE.tryAgainLater, refusal.message);
      this.drop();
    });
    this.socket.once("close", claim.release);
  }

  private keepHeartbeat(): void {
    let answered = true;
    this.socket.on("pong", () => {
      answered = true;
    });
    const beat = setInterval(() => {
      if (!answered) return void this.drop();
      answered = false;
      this.socket.ping();
    }, HEARTBEAT).unref();
    this.onEnd(() => clearInterval(beat));
  }
}
