import { StockKinds } from "../stock/stock-kinds";
import { Computed } from "./computed";
import { type VaryingSchema, VaryingTypes } from "./varying-types";

export type StockSchema<Value> = VaryingSchema<StockKinds, Value>;

export const stockTypes = new VaryingTypes(new StockKinds([]), (ctx) => ctx.ports.stock);

/** Declares an input that has `kinds.input` in it. */
export function stockSchema<Value>(declare: StockSchema<Value>): StockSchema<Value> {
  return stockTypes.schema(declare);
}

/** As `Argument`, for a `stockSchema`. */
export function StockArgument(name: string, schemaFor: StockSchema<unknown>): ParameterDecorator {
  return stockTypes.argument(name, schemaFor);
}

/** Shows a row's `kind` as a `StockKind`. */
export function StockKindField(description: string): PropertyDecorator {
  return Computed(
    () => stockTypes.building.enum.type,
    { description },
    ({ kind }: { kind: string }, ctx) => ctx.ports.stock.shown(kind),
  );
}

/** Shows a row's `kinds` as a list of `StockKind`. */
export function StockKindsField(description: string): PropertyDecorator {
  return Computed(
    () => [stockTypes.building.enum.type],
    { description },
    ({ kinds }: { kinds: readonly string[] }, ctx) => kinds.map((kind) => ctx.ports.stock.shown(kind)),
  );
}
