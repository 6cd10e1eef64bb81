import { Extensions, Field, type FieldOptions } from "type-graphql";
import type { Context } from "../context/context";

export type Compute = (row: never, ctx: Context) => unknown;

/** A field without arguments that is worked out from its row: a derived value, or a link through a loader. */
export function Computed(type: () => object, options: FieldOptions, compute: Compute): PropertyDecorator {
  return (target, property) => {
    Field(type, options)(target, property);
    Extensions({ compute })(target, property);
  };
}
