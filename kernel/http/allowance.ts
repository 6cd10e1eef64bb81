import { type Failure, unavailable } from "../values/errors";

/** The part of an allowance that one request, socket or operation holds. */
export interface Claim {
  /** Holds this much from now on. If there is no room it holds what it did, and returns the refusal. */
  resize(amount: number): Failure | null;
  /** Safe to call twice. */
  release(): void;
}

export interface Bounds {
  readonly total: number;
  readonly perAddress: number;
}

/**
 * Something of which the process has a fixed amount, and of which one address may hold only a share.
 * A claim is never refused for its own size alone, since whatever it stands for has a limit of its own.
 */
export class Allowance {
  private used = 0;
  private readonly usedByAddress = new Map<string, number>();
  private lastReleaseAt = 0;

  constructor(
    readonly bounds: Bounds,
    /** Finishes the phrase "the limit of 10 ...". */
    private readonly unit: string,
  ) {}

  /** Starts empty. */
  claim(address: string): Claim {
    let held = 0;
    const resize = (amount: number): Failure | null => {
      const refusal = amount > held ? this.refusalOf(address, held, amount) : null;
      if (refusal || amount === held) return refusal;
      this.add(address, amount - held);
      held = amount;
      return null;
    };
    return { resize, release: () => void resize(0) };
  }

  /** Whether it is all taken, and nothing has come back for so long. */
  isStuckFor(milliseconds: number): boolean {
    return this.used >= this.bounds.total && Date.now() - this.lastReleaseAt >= milliseconds;
  }

  private refusalOf(address: string, held: number, wanted: number): Failure | null {
    const { total, perAddress } = this.bounds;
    const others = this.used - held;
    if (others > 0 && others + wanted > total) return this.refusal(`${total} ${this.unit}`);
    const siblings = (this.usedByAddress.get(address) ?? 0) - held;
    if (siblings > 0 && siblings + wanted > perAddress)
      return this.refusal(`${perAddress} ${this.unit} for one address`);
    return null;
  }

  private refusal(limit: string): Failure {
    return unavailable("OVERLOADED", `The server is busy, at its limit of ${limit}; try again shortly`);
  }

  private add(address: string, change: number): void {
    if (change < 0 || this.used === 0) this.lastReleaseAt = Date.now();
    this.used += change;
    const own = (this.usedByAddress.get(address) ?? 0) + change;
    if (own > 0) this.usedByAddress.set(address, own);
    else this.usedByAddress.delete(address);
  }
}
