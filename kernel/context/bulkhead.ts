// Keeps the calls that wait for one outside party, such as a subgraph or a payment provider, from using up the process.
import { SECOND } from "../values/clock";
import type { Context, Services } from "./context";

const TICK = SECOND / 4;
/** A party that has answered none of its calls for this long is silent. Silent parties share half the request slots. */
const SILENT_TICKS = SECOND / TICK;
/** A job has no caller to hurry it, so it is refused only once its party has been silent for this long. */
const SILENT_TICKS_FOR_JOBS = (3 * SECOND) / TICK;
/** A party that answers some calls, but has left one for this long, gets no more than three quarters of the slots. */
const LAGGING_TICKS = (5 * SECOND) / TICK;

/** The call was not made, or was left to run with nobody waiting. So, as after a time-out, its outcome is unknown. */
export class PartyNotAnswering extends Error {
  readonly code = "PARTY_NOT_ANSWERING";
}

interface Waiter {
  readonly since: number;
  giveUp(reason: PartyNotAnswering): void;
}

interface Party {
  calls: number;
  lastHeard: number;
  /** The calls that hold a request slot, oldest first. */
  readonly waiters: Set<Waiter>;
  /** The latest call let past the limit to learn whether the party is back. */
  trial?: Waiter;
}

/** Time is counted in ticks of a timer, so a pause of this process is not taken for a party's silence. */
class Bulkheads {
  private readonly parties = new Map<string, Party>();
  private now = 0;
  private timer: NodeJS.Timeout | null = null;
  private silentShare = Number.POSITIVE_INFINITY;

  constructor(private readonly slots: number) {}

  call<Answer>({ request }: Context, name: string, call: () => Promise<Answer>): Promise<Answer> {
    const party = this.parties.get(name) ?? this.add(name);
    return new Promise((resolve, reject) => {
      const waiter = { since: this.now, giveUp: reject };
      const isRefused = request.http
        ? !this.admit(party, waiter)
        : request.address === "internal" && this.isSilent(party, SILENT_TICKS_FOR_JOBS);
      if (isRefused) return reject(new PartyNotAnswering(`${name} is not answering its earlier calls`));
      party.calls++;
      const end = (): void => {
        party.waiters.delete(waiter);
        if (--party.calls === 0) this.parties.delete(name);
      };
      new Promise<Answer>((started) => started(call())).then(
        (answer) => {
          party.lastHeard = this.now;
          end();
          resolve(answer);
        },
        (error) => {
          end();
          reject(error);
        },
      );
    });
  }

  private add(name: string): Party {
    const party = { calls: 0, lastHeard: this.now, waiters: new Set<Waiter>() };
    this.parties.set(name, party);
    this.timer ??= setInterval(() => this.tick(), TICK).unref();
    return party;
  }

  private isSilent({ lastHeard }: Party, ticks: number = SILENT_TICKS): boolean {
    return this.now - lastHeard > ticks;
  }

  private isFull(party: Party): boolean {
    const { waiters } = party;
    if (this.isSilent(party) && waiters.size >= this.silentShare) return true;
    if (waiters.size < this.slots * 0.75) return false;
    const [oldest] = waiters;
    return oldest !== undefined && this.now - oldest.since > LAGGING_TICKS;
  }

  private admit(party: Party, waiter: Waiter): boolean {
    if (this.isFull(party)) {
      if (!this.isSilent(party) || (party.trial && this.now - party.trial.since <= SILENT_TICKS)) return false;
      party.trial = waiter;
    }
    party.waiters.add(waiter);
    return true;
  }

  /** A rush cannot be told from a hang when it begins, so calls that prove to be too many are given up afterwards. */
  private tick(): void {
    this.now++;
    const silent = [...this.parties].filter(([, party]) => party.waiters.size > 0 && this.isSilent(party));
    const held = silent.reduce((sum, [, { waiters }]) => sum + waiters.size, 0);
    const half = Math.floor(this.slots / 2);
    this.silentShare = Math.max(1, held < half ? half : Math.floor(half / Math.max(1, silent.length)));
    for (const [name, { waiters, trial }] of silent) {
      for (const waiter of [...waiters].slice(this.silentShare)) {
        if (waiter === trial) continue;
        waiters.delete(waiter);
        waiter.giveUp(new PartyNotAnswering(`${name} is not answering`));
      }
    }
    if (this.parties.size > 0 || !this.timer) return;
    clearInterval(this.timer);
    this.timer = null;
  }
}

const bulkheads = new WeakMap<Services, Bulkheads>();

/**
 * Makes a call to the named party, which must have a time limit of its own. A party that answers promptly is never
 * refused, however busy. One that does not gets a share of the process, and calls past it throw `PartyNotAnswering`.
 */
export function behindBulkhead<Answer>(ctx: Context, party: string, call: () => Promise<Answer>): Promise<Answer> {
  let own = bulkheads.get(ctx.services);
  if (!own) {
    own = new Bulkheads(ctx.settings.requestsInFlight);
    bulkheads.set(ctx.services, own);
  }
  return own.call(ctx, party, call);
}
