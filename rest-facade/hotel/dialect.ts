import { STATUS_CODES } from "node:http";
import { z } from "zod";
import { groupBy } from "#kernel";
import { HTTP_STATUS } from "#kernel/http";
import type { Dialect } from "../contract";
import { namingFields } from "../field-problems";
import { textOf } from "../operation";
import { PROPERTY_HEADER } from "./value-shapes";

/** The graph's codes, where the contract has its own. */
const CODES: Readonly<Record<string, string>> = {
  BAD_USER_INPUT: "VALIDATION_FAILED",
  INTERNAL_SERVER_ERROR: "INTERNAL_ERROR",
};

const FIELDS: Readonly<Record<string, string>> = { first: "limit", after: "cursor", search: "q" };

/** Faults of the request's shape, which are 400 where a bad value is 422. */
const SHAPE_FIELDS = ["cursor", "idempotency_key"];

export const hotelDialect: Dialect = {
  keyField: "idempotency_key",

  fieldPath: namingFields(FIELDS),

  failure({ kind, code, message, facts }, request) {
    const problems = groupBy(facts.fields ?? [], ({ path }) => path.join(".") || "body");
    const isBadValue = code === "BAD_USER_INPUT" && !SHAPE_FIELDS.some((field) => problems.has(field));
    const status = isBadValue ? 422 : HTTP_STATUS[kind];
    const ownCode = CODES[code] ?? code;
    const error = {
      type: `urn:foyer:error:${ownCode.toLowerCase()}`,
      code: ownCode,
      title: isBadValue ? "Validation failed" : STATUS_CODES[status],
      status,
      detail: message,
      request_id: request.id,
      fields:
        facts.fields &&
        Object.fromEntries([...problems].map(([field, own]) => [field, own.map((problem) => problem.message)])),
    };
    return { status, body: { error } };
  },

  headersOf: ({ operation }) =>
    textOf(operation).includes("$propertyId")
      ? { [PROPERTY_HEADER]: "The property to act on; the tenant's first by default." }
      : ({} as Record<string, string>),

  failures: [404, 409, 422],

  failureSchema: z
    .object({
      error: z.object({
        type: z.string(),
        code: z.string(),
        title: z.string(),
        status: z.int(),
        detail: z.string(),
        request_id: z.string(),
        fields: z.record(z.string(), z.array(z.string())).optional(),
      }),
    })
    .meta({ id: "HotelError" }),
};
