// `StockInput` and `StockKind` differ with a Foyer's modules, while TypeGraphQL's declarations are made once for the
// process. So a declaration names a function, which is asked for its type each time that a subgraph is built.
import { createParameterDecorator } from "type-graphql";
import type { z } from "zod";
import type { Context } from "../context/context";
import { declarationOf } from "../inputs/input-types";
import { parseInput } from "../inputs/inputs";
import { StockKinds } from "../stock/stock-kinds";
import { Computed } from "./computed";

export type StockSchema<Value> = (kinds: StockKinds) => z.ZodType<Value>;

const schemas: StockSchema<unknown>[] = [];
const NO_STOCK = new StockKinds([]);
let building = NO_STOCK;

/** Declares an input that has `kinds.input` in it. */
export function stockSchema<Value>(declare: StockSchema<Value>): StockSchema<Value> {
  const made = new WeakMap<StockKinds, z.ZodType<Value>>();
  const schemaFor: StockSchema<Value> = (kinds) => {
    const schema = made.get(kinds) ?? declare(kinds);
    made.set(kinds, schema);
    return schema;
  };
  schemas.push(schemaFor);
  return schemaFor;
}

/** `build` must not wait for anything. */
export function buildingWith<Built>(kinds: StockKinds | undefined, build: () => Built): Built {
  building = kinds ?? NO_STOCK;
  // TypeGraphQL misses an input type that is declared once it has begun.
  for (const schemaFor of schemas) schemaFor(building);
  return build();
}

/** As `Argument`, for a `stockSchema`. */
export function StockArgument(name: string, schemaFor: StockSchema<unknown>): ParameterDecorator {
  const { options } = declarationOf(schemaFor(NO_STOCK));
  return createParameterDecorator<Context>(
    ({ args, context }) => parseInput(schemaFor(context.ports.stock), args[name], name),
    { arg: { name, typeFunc: () => declarationOf(schemaFor(building)).type(), options } },
  ) as ParameterDecorator;
}

/** Shows a row's `kind` as a `StockKind`. */
export function StockKindField(description: string): PropertyDecorator {
  return Computed(
    () => building.enum.type,
    { description },
    ({ kind }: { kind: string }, ctx) => ctx.ports.stock.shown(kind),
  );
}

/** Shows a row's `kinds` as a list of `StockKind`. */
export function StockKindsField(description: string): PropertyDecorator {
  return Computed(
    () => [building.enum.type],
    { description },
    ({ kinds }: { kinds: readonly string[] }, ctx) => kinds.map((kind) => ctx.ports.stock.shown(kind)),
  );
}
