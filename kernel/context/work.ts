import { Failure } from "../values/errors";

// An operation's cost is estimated from its text before it runs. Its work is counted while it runs, when the real
// lengths of its lists are known. One unit of work is about what it takes to put one value in a reply.

/** The estimate takes a plain list to have 10 items, so a real operation is given room above it. */
const WORK_PER_COST = 10;
/** A UUID is one unit, like any short value. */
const CHARACTERS_PER_UNIT = 40;

export function overLimit(what: string, most: number, advice = "", details: object = {}): Failure {
  const message = `The operation is over the limit of ${most} for ${what}${advice && `. ${advice}`}`;
  return new Failure("invalid", "QUERY_LIMIT_EXCEEDED", message, { details: { limit: what, most, ...details } });
}

export function mostWork({ cost }: { readonly cost: number }): number {
  return cost * WORK_PER_COST;
}

/** What a long text or name adds to the one unit of its value. */
export function weightOfText(text: string): number {
  return Math.floor(text.length / CHARACTERS_PER_UNIT);
}

/** The units in a JSON value. It stops counting past `most`, as shared parts can make a small object a vast text. */
export function weightOf(value: unknown, most: number): number {
  if (typeof value === "string") return 1 + weightOfText(value);
  if (typeof value !== "object" || value === null) return 1;
  if (ArrayBuffer.isView(value)) return 1;
  let weight = 1;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length && weight <= most; index++)
      weight += weightOf(value[index], most - weight);
    return weight;
  }
  for (const key in value) {
    weight += weightOfText(key) + weightOf((value as Record<string, unknown>)[key], most - weight);
    if (weight > most) break;
  }
  return weight;
}

/** A mutation that has taken effect, with its result's id if that has one. */
export interface Committed {
  readonly mutation: string;
  readonly alias?: string;
  readonly id?: string;
}

/** How much one operation has done, and how much it may. */
export class WorkBudget {
  readonly committed: Committed[] = [];
  /** How many times it has refused. */
  refusals = 0;
  spent = 0;

  constructor(readonly most: number) {}

  get isExhausted(): boolean {
    return this.spent > this.most;
  }

  /** Call it before doing the work. Once it has thrown, it always does. */
  spend(units: number): void {
    this.spent += units;
    if (this.spent > this.most) throw this.refusal();
  }

  /** A caller must not take it to mean that its mutations did nothing, so it names those that took effect. */
  refusal(): Failure {
    this.refusals++;
    const { committed, most } = this;
    if (committed.length === 0) return overLimit("work", most, "Ask for fewer days, items or fields at a time");
    const advice =
      "The mutations in `details.committed` took effect. Read their results by id, or repeat them with the same idempotency keys and fewer fields";
    return overLimit("work", most, advice, { committed: [...committed] });
  }
}
