import "reflect-metadata";
import { Field, InputType, registerEnumType } from "type-graphql";
import { z } from "zod";

const graphqlTypes = z.registry<{ type: object }>();

/** Says which GraphQL type carries a schema's values, where strings and booleans will not do. */
export function exposedAs<Schema extends z.ZodType>(schema: Schema, type: object): Schema {
  const exposed = schema.clone();
  graphqlTypes.add(exposed as z.ZodType, { type });
  return exposed;
}

function typeOf(schema: z.core.$ZodType): object {
  const exposed = graphqlTypes.get(schema);
  if (exposed) return exposed.type;
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodNullable) return typeOf(schema.unwrap());
  if (schema instanceof z.ZodPipe) return typeOf(schema.in);
  if (schema instanceof z.ZodArray) return [typeOf(schema.element)];
  if (schema instanceof z.ZodString) return String;
  if (schema instanceof z.ZodBoolean) return Boolean;
  throw new TypeError(`A zod ${schema._zod.def.type} has no GraphQL type: build it from kernel/inputs/inputs.ts`);
}

export interface InputDeclaration {
  readonly type: () => object;
  readonly options: { readonly description?: string; readonly nullable: boolean };
}

/** How a zod schema is declared to TypeGraphQL, as an argument or an input field. */
export function declarationOf(schema: z.ZodType): InputDeclaration {
  const type = typeOf(schema);
  return { type: () => type, options: { description: schema.description, nullable: schema instanceof z.ZodOptional } };
}

/** One declaration gives a use case its validation, its TypeScript type and its GraphQL input type. */
export function defineInput<Shape extends Record<string, z.ZodType>>(
  name: string,
  description: string,
  shape: Shape,
): z.ZodObject<Shape> {
  class Input {}
  for (const [field, schema] of Object.entries(shape)) {
    const { type, options } = declarationOf(schema);
    Field(type, options)(Input.prototype, field);
  }
  InputType(name, { description })(Input);
  return exposedAs(z.object(shape).describe(description) as z.ZodObject<Shape>, Input);
}

export interface GraphEnum<Value extends string> {
  /** For `@Field(() => ...)`. */
  readonly type: object;
  /** For `defineInput` and `@Argument`. */
  readonly input: z.ZodType<Value>;
}

export type ValueOf<Declared> = Declared extends GraphEnum<infer Value> ? Value : never;

/** An enum from its values and their meanings. GraphQL shows them in upper case. */
export function defineEnum<Value extends string>(
  name: string,
  description: string,
  meanings: Record<Value, string>,
): GraphEnum<Value> {
  const values = Object.keys(meanings) as [Value, ...Value[]];
  const type = Object.fromEntries(values.map((value) => [value.toUpperCase(), value]));
  const valuesConfig = Object.fromEntries(
    values.map((value) => [value.toUpperCase(), { description: meanings[value] }]),
  );
  registerEnumType(type, { name, description, valuesConfig });
  return { type, input: exposedAs(z.enum(values), type) };
}
