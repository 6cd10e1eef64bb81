import { z } from "zod";

export type JsonSchema = Record<string, unknown>;

/** Converts zod schemas, and gathers those that have an `id` as the document's components. */
export class JsonSchemas {
  readonly components: Record<string, JsonSchema> = {};

  of(schema: z.ZodType): JsonSchema {
    // Wrapping makes a named schema at the top a reference too. The input side leaves objects open to new fields.
    const converted = z.toJSONSchema(z.object({ wrapped: schema }), {
      io: "input",
      unrepresentable: "any",
      override({ jsonSchema }) {
        if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER)
          Object.assign(jsonSchema, { format: "int64", minimum: undefined, maximum: undefined });
        delete jsonSchema.id;
      },
    });
    const { $defs = {}, properties } = JSON.parse(
      JSON.stringify(converted).replaceAll('"#/$defs/', '"#/components/schemas/'),
    );
    for (const [name, definition] of Object.entries<JsonSchema>($defs)) {
      if (JSON.stringify(this.components[name] ?? definition) !== JSON.stringify(definition))
        throw new Error(`Two schemas are named ${name}`);
      this.components[name] = definition;
    }
    return properties.wrapped;
  }
}
