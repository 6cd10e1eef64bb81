import { EventEmitter, once } from "node:events";
import { join } from "node:path";
import { WebSocket } from "ws";
import { Buyer, expectReply, newSession, placeOf } from "./box-office";
import type { Figures } from "./harness";
import type { Stage } from "./stage";
import { inTurns, ratio, type Turn } from "./turns";

const SUBSCRIBERS = 1000;
const SECONDS = { "warm-up": 5, measure: 2 };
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
  readonly turn: Turn = async (purpose) => {
    const [start, first] = [performance.now(), this.messages.length];
    while (performance.now() < start + SECONDS[purpose] * 1000) {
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

export async function measureFanOut({ bench, installation, foyer }: Stage): Promise<Figures> {
  const bare = await bench.start("broadcast", [join(__dirname, "baselines/broadcast.js")], {});
  const sessionId = await newSession(installation);
  const audiences = {
    foyer: await Audience.gather(foyer.url, sessionId),
    bare: await Audience.gather(bare.url, sessionId),
  };
  const rates = await inTurns(`One seat map and ${SUBSCRIBERS} subscribers, in deliveries a second`, {
    foyer: audiences.foyer.turn,
    bare: audiences.bare.turn,
  });
  await Promise.all([audiences.foyer.leave(), audiences.bare.leave(), bare.stop()]);
  return { fanOutVsBare: ratio(rates.foyer, rates.bare), deliveriesPerSecond: rates };
}
