import { EventEmitter, once } from "node:events";
import { join } from "node:path";
import { WebSocket } from "ws";
import { Buyer, expectReply, newSession, placeOf } from "./box-office";
import { type Outcome, outcomeOf } from "./figures";
import type { Bench } from "./harness";
import type { Stage } from "./stage";
import type { Pace, Turn } from "./turns";

const SUBSCRIBERS = 1000;
const PACE: Pace = { warmUpSeconds: 3, seconds: 1.5, rounds: 5 };
/** The most seats that are held and have not yet reached every subscriber. */
const IN_FLIGHT = 8;
const PATIENCE_MILLISECONDS = 60_000;
const QUERY = "subscription ($id: ID!) { seatChanged(sessionId: $id) { sector row number status } }";

function messageOf(seat: number): Buffer {
  const payload = { data: { seatChanged: { ...placeOf(seat), status: "HELD" } } };
  return Buffer.from(JSON.stringify({ id: "seats", type: "next", payload }));
}

async function subscribe(url: string, sessionId: string): Promise<WebSocket> {
  const socket = new WebSocket(`${url.replace("http", "ws")}/graphql`, "graphql-transport-ws");
  await once(socket, "open");
  socket.send(JSON.stringify({ type: "connection_init" }));
  await once(socket, "message");
  socket.send(
    JSON.stringify({ id: "seats", type: "subscribe", payload: { query: QUERY, variables: { id: sessionId } } }),
  );
  return socket;
}

/** Guests who watch one seat map. Each must get every seat once, in order and byte for byte. */
class Audience {
  private readonly messages: Buffer[] = [];
  private readonly receipts: number[] = [];
  private readonly progress = new EventEmitter();
  private readonly buyer: Buyer;
  private delivered = 0;
  private wrong: Error | null = null;

  private constructor(
    url: string,
    private readonly sessionId: string,
    private readonly sockets: readonly WebSocket[],
  ) {
    this.buyer = new Buyer(url, 0);
    for (const socket of sockets) {
      let next = 0;
      socket.on("message", (message: Buffer) => this.receive(next++, message));
      socket.on("error", (error) => {
        this.wrong ??= error;
      });
    }
  }

  static async gather(url: string, sessionId: string): Promise<Audience> {
    const sockets: WebSocket[] = [];
    while (sockets.length < SUBSCRIBERS) sockets.push(await subscribe(url, sessionId));
    // The protocol does not acknowledge a subscription, so the last ones are given time to start.
    await new Promise((resolve) => setTimeout(resolve, 1000));
    return new Audience(url, sessionId, sockets);
  }

  /** Deliveries a second. */
  readonly turn: Turn = async (seconds) => {
    const [start, first] = [performance.now(), this.messages.length];
    while (performance.now() < start + seconds * 1000) {
      const seat = this.messages.push(messageOf(this.messages.length)) - 1;
      const reply = await this.buyer.hold(this.sessionId, seat);
      expectReply(reply, reply.status === 201);
      await this.caughtUpTo(IN_FLIGHT - 1);
    }
    await this.caughtUpTo(0);
    return Math.round(((this.messages.length - first) * SUBSCRIBERS * 1000) / (performance.now() - start));
  };

  leave(): Promise<void> {
    for (const socket of this.sockets) socket.terminate();
    return this.buyer.leave();
  }

  private receive(seat: number, message: Buffer): void {
    if (!this.messages[seat]?.equals(message)) this.wrong ??= new Error(`Seat ${seat} came as ${message}`);
    this.receipts[seat] = (this.receipts[seat] ?? 0) + 1;
    if (this.receipts[seat] < SUBSCRIBERS) return;
    this.delivered++;
    this.progress.emit("delivered");
  }

  private async caughtUpTo(behind: number): Promise<void> {
    while (!this.wrong && this.messages.length - this.delivered > behind)
      await once(this.progress, "delivered", { signal: AbortSignal.timeout(PATIENCE_MILLISECONDS) });
    if (this.wrong) throw this.wrong;
  }
}

export async function measureFanOut(bench: Bench, { sites, sessionId }: Stage): Promise<Outcome> {
  const turnAt = async (url: string, watchedId: string): Promise<Turn> => {
    const audience = await Audience.gather(url, watchedId);
    bench.closers.add(() => audience.leave());
    return audience.turn;
  };
  const bare = await bench.start("broadcast", [join(__dirname, "baselines/broadcast.js")], {});
  const contenders: Record<string, Turn> = {};
  for (const site of sites) contenders[site.name] = await turnAt(site.url, await newSession(site));
  contenders.bare = await turnAt(bare.url, sessionId);
  const title = `One seat map and ${SUBSCRIBERS} subscribers, in deliveries a second`;
  const rounds = await bench.inTurns(title, contenders, PACE);
  return outcomeOf(
    sites,
    ({ name }) => ({ fanOutVsBare: rounds.ratio(name, "bare"), deliveriesPerSecond: rounds.medians(name, "bare") }),
    () => ({ deliveriesPerSecond: rounds.vsOther() }),
  );
}
