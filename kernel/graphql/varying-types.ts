// Some types differ with a Foyer's modules, while TypeGraphQL's declarations are made once for the process. So a
// declaration names a function, which is asked for its type each time that a subgraph is built.
import { createParameterDecorator } from "type-graphql";
import type { z } from "zod";
import type { Context } from "../context/context";
import { declarationOf } from "../inputs/input-types";
import { parseInput } from "../inputs/inputs";

export type VaryingSchema<Source, Value> = (source: Source) => z.ZodType<Value>;

/** The types that are made from one thing which modules add to, such as the kinds of stock. */
export class VaryingTypes<Source extends object> {
  /** That of the subgraph which is being built. */
  building: Source;
  private readonly schemas: VaryingSchema<Source, unknown>[] = [];

  constructor(
    private readonly none: Source,
    private readonly sourceOf: (ctx: Context) => Source,
  ) {
    this.building = none;
  }

  schema<Value>(declare: VaryingSchema<Source, Value>): VaryingSchema<Source, Value> {
    const made = new WeakMap<Source, z.ZodType<Value>>();
    const schemaFor: VaryingSchema<Source, Value> = (source) => {
      const schema = made.get(source) ?? declare(source);
      made.set(source, schema);
      return schema;
    };
    this.schemas.push(schemaFor);
    return schemaFor;
  }

  /** The build must follow without waiting for anything. */
  beginBuild(source: Source | undefined): void {
    this.building = source ?? this.none;
    // TypeGraphQL misses an input type that is declared once it has begun.
    for (const schemaFor of this.schemas) schemaFor(this.building);
  }

  argument(name: string, schemaFor: VaryingSchema<Source, unknown>): ParameterDecorator {
    const { options } = declarationOf(schemaFor(this.none));
    return createParameterDecorator<Context>(
      ({ args, context }) => parseInput(schemaFor(this.sourceOf(context)), args[name], name),
      { arg: { name, typeFunc: () => declarationOf(schemaFor(this.building)).type(), options } },
    ) as ParameterDecorator;
  }
}
