import sql from "sql-template-tag";
import type { z } from "zod";
import type { Transaction } from "../context/transaction";
import { declarationOf, defineEnum, defineInput, type GraphEnum } from "../inputs/input-types";
import { integer, line, optional } from "../inputs/inputs";
import { conflict, StartupError } from "../values/errors";
import type { Stock } from "./stock";

const ExtraChoiceInput = defineInput("ExtraChoiceInput", "An extra to buy with something.", {
  code: line(40).toLowerCase().describe("The extra's code."),
  quantity: optional(integer(1, 100)).describe("How many; one if left out."),
});
export type ExtraChoice = z.output<typeof ExtraChoiceInput>;

export const extraChoices: z.ZodType<ExtraChoice[] | undefined> = optional(
  ExtraChoiceInput.array().max(20, "must have at most 20 items"),
).describe("Extras to buy with it, from `extrasFor`.");

/** What a buyer asks for, under its kind. */
export type StockInput = Readonly<Record<string, object | undefined>> & { readonly extras?: readonly ExtraChoice[] };

/** What the graph shows for a kind that is stored and no longer sold. */
const OTHER = "other";
const REQUIRED = ["offer", "hold", "release", "confirm", "facts", "cancel"] as const;

function problemWith(stock: Stock): string | null {
  if (!/^[a-z][a-z0-9_]*$/.test(String(stock.kind)) || [OTHER, "extras"].includes(stock.kind))
    return `needs a kind of lower-case letters, digits and underscores, other than "${OTHER}" and "extras"`;
  if (!stock.description) return "needs a description";
  const missing = REQUIRED.find((method) => typeof stock[method] !== "function");
  if (missing) return `needs the method ${missing}`;
  if (stock.owed && stock.hasServiceFee) return "keeps its own books, so it cannot have the service fee";
  try {
    if (stock.input.def.type === "object" && declarationOf(stock.input)) return null;
  } catch {
    // It has no GraphQL type.
  }
  return "needs an input that is made with defineInput";
}

/** The kinds of stock that one Foyer sells. */
export class StockKinds {
  readonly all: readonly Stock[];
  readonly input: z.ZodType<StockInput>;
  readonly enum: GraphEnum<string>;
  private readonly byKind = new Map<string, Stock>();

  constructor(modules: readonly { readonly name: string; readonly stock?: readonly Stock[] }[]) {
    for (const { name, stock: declared = [] } of modules) {
      for (const stock of declared) {
        const owner = modules.find((other) => other.stock?.some(({ kind }) => kind === stock.kind));
        const problem = this.byKind.has(stock.kind) ? `is already sold by ${owner?.name}` : problemWith(stock);
        if (problem) throw new StartupError(`the stock "${stock.kind}" of the module ${name} ${problem}`);
        this.byKind.set(stock.kind, stock);
      }
    }
    this.all = [...this.byKind.values()];
    const fields = this.all.map<[string, z.ZodType]>(({ kind, input, description }) => [
      kind,
      optional(input).describe(description),
    ]);
    this.input = defineInput("StockInput", "One thing to buy. Give exactly one kind, with any extras.", {
      ...Object.fromEntries(fields),
      extras: extraChoices,
    });
    this.enum = defineEnum("StockKind", "A kind of thing that can be bought.", {
      ...Object.fromEntries(this.all.map(({ kind, description }) => [kind, description])),
      [OTHER]: "Something whose module has since been switched off.",
    });
  }

  find(kind: string): Stock | undefined {
    return this.byKind.get(kind);
  }

  require(kind: string): Stock {
    const stock = this.find(kind);
    if (stock) return stock;
    const message = `This needs the module that sells "${kind}", which is switched off; switch it on again first`;
    throw conflict("STOCK_SWITCHED_OFF", message, { stock: kind });
  }

  /** A stored kind as a value of `StockKind`. */
  shown(kind: string): string {
    return this.byKind.has(kind) ? kind : OTHER;
  }
}

/** Locks pools as commerce does before a sale. A module calls it before it takes stock, or lowers a capacity, by itself. */
export async function lockPools(tx: Transaction, stock: Stock, poolIds: readonly string[]): Promise<void> {
  if (stock.lock === false || poolIds.length === 0) return;
  const sorted = [...new Set(poolIds)].sort();
  if (stock.lock) return stock.lock(tx, sorted);
  await tx.rows(sql`select kernel.lock_name('pool:' || id, false) from unnest(${sorted}::text[]) as id`);
}

declare module "../context/ports" {
  interface Ports {
    readonly stock: StockKinds;
  }
}
