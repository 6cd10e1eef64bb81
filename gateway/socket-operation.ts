import { parsedSizeOf } from "#kernel/http";
import type { SocketLink } from "./socket-link";

/** One use of an id on a socket. Once it has ended nothing is sent for it, so the id is free for another at once. */
export class SocketOperation {
  hasEnded = false;
  /** Of the message that started it, in bytes. */
  readonly size: { readonly sent: number; readonly parsed: number };
  private readonly afterEnd: (() => void)[] = [];
  private readonly afterWork: (() => void)[] = [];

  constructor(
    readonly link: SocketLink,
    readonly id: string,
    message: Buffer,
  ) {
    this.size = { sent: message.length, parsed: parsedSizeOf(message) };
  }

  onEnd(cleanUp: () => void): void {
    if (this.hasEnded) cleanUp();
    else this.afterEnd.push(cleanUp);
  }

  /** Runs when its work is over, which can be later than the client's `complete`. */
  onSettled(cleanUp: () => void): void {
    this.afterWork.push(cleanUp);
  }

  end(): void {
    this.hasEnded = true;
    for (const cleanUp of this.afterEnd.splice(0)) cleanUp();
  }

  settle(): void {
    this.end();
    for (const cleanUp of this.afterWork.splice(0)) cleanUp();
  }
}
