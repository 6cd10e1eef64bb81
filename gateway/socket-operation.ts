import type { GraphQLError } from "graphql";
import type { SocketLink } from "./socket-link";

/** One use of an id on a socket. Once it has ended it sends nothing, so the id is free for another at once. */
export class SocketOperation {
  hasEnded = false;
  private readonly head: string;
  private readonly cleanUps: (() => void)[];

  constructor(
    readonly link: SocketLink,
    id: string,
    freeId: () => void,
  ) {
    this.head = `{"id":${JSON.stringify(id)},"type":`;
    this.cleanUps = [freeId];
  }

  /** Takes the result as JSON, because many subscribers can share one text. */
  next(result: string): void {
    this.send(`"next","payload":${result}`);
  }

  complete(): void {
    this.send(`"complete"`);
    this.end();
  }

  fail(errors: readonly GraphQLError[]): void {
    this.send(`"error","payload":${JSON.stringify(errors)}`);
    this.end();
  }

  onEnd(cleanUp: () => void): void {
    if (this.hasEnded) cleanUp();
    else this.cleanUps.push(cleanUp);
  }

  end(): void {
    this.hasEnded = true;
    for (const cleanUp of this.cleanUps.splice(0)) cleanUp();
  }

  private send(rest: string): void {
    if (!this.hasEnded) this.link.send(`${this.head}${rest}}`);
  }
}
