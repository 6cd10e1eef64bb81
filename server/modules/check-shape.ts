// A module may be plain JavaScript, so what its types promise is checked again.
import { z } from "zod";
import { isRecord, LANGUAGES, type Module, ONLINE_METHODS, ROLES, StartupError } from "#kernel";

const RESERVED = /^(kernel|public|bullmq|information_schema|pg_.*)$/;

const matching = (pattern: RegExp, example: string): z.ZodString => {
  const message = `must be a name such as ${example}`;
  return z.string(message).regex(pattern, message);
};
const listOf = (item: z.ZodType): z.ZodType => z.array(item, "must be a list");
const madeBy = (maker: string, shape: z.ZodRawShape): z.ZodType => z.object(shape, `must come from ${maker}`);
const object = (shape: z.ZodRawShape): z.ZodType => z.object(shape, "must be an object");
const recordOf = (value: z.ZodType): z.ZodType => z.record(z.string(), value, "must be an object");

const method = z.custom((value) => typeof value === "function", "must be a function");
const text = z.string("must be text").min(1, "must be text");
const whole = (least: number): z.ZodType => {
  const message = `must be a whole number from ${least}`;
  return z.int(message).min(least, message);
};
const role = z.enum(ROLES, `must be one of ${ROLES.join(", ")}`);
const moduleName = matching(/^[a-z][a-z0-9_]{0,39}$/, "bicycle_hire");
const workName = matching(/^[a-z0-9][\w.-]{0,99}$/, "return-bicycles");
const relation = matching(/^\w+\.\w+$/, "bicycles.hires");

/** Migrations and stock are checked where they are put in order. */
const FIELDS: Record<keyof Module, z.ZodType> = {
  name: moduleName.refine((name) => !RESERVED.test(name), "is that of a database schema which is taken"),
  subgraph: moduleName,
  requires: listOf(moduleName),
  resolvers: listOf(z.custom((value) => typeof value === "function", "must be a class")),
  resolversFor: method,
  entities: listOf(madeBy("defineTable", { name: relation, entity: z.custom(Boolean, "must come from defineTable") })),
  migrations: listOf(object({})),
  views: listOf(relation),
  scopes: z.record(
    matching(/^[a-z][a-z0-9_]*(\.[a-z0-9_]+)+$/, "bicycles.read"),
    object({ description: text, role: role.nullable() }),
    "must be an object, with names such as bicycles.read",
  ),
  settings: listOf(
    madeBy("defineSettings", {
      read: method,
      variables: z.record(
        matching(/^[A-Z][A-Z0-9_]*$/, "FOYER_BICYCLE_HOURS"),
        z.instanceof(z.ZodType, { message: "must be a zod parser" }),
        "must be an object, with names such as FOYER_BICYCLE_HOURS",
      ),
    }),
  ),
  events: listOf(
    madeBy("defineTopic", {
      name: matching(/^[a-z][a-z0-9_.-]{0,99}$/, "bicycle.returned"),
      audience: object({ role, scope: text }).optional(),
    }),
  ),
  emails: listOf(
    madeBy("defineEmail", {
      name: matching(/^[a-z][a-z0-9_]{0,63}$/, "bicycle_overdue"),
      description: text,
      variables: recordOf(madeBy("emailVariable", { type: text })),
      wording: object(
        Object.fromEntries(LANGUAGES.map((language) => [language, object({ subject: text, body: text })])),
      ),
    }),
  ),
  auditedTables: recordOf(object({ type: text, readers: object({ allows: method }) }).nullable()),
  constraints: recordOf(method),
  integrity: object({ invariants: listOf(object({ rule: text, violations: method })) }),
  ports: object({}),
  hooks: object({}),
  stock: listOf(madeBy("defineStock", {})),
  paymentProviders: listOf(
    madeBy("definePaymentProvider", {
      name: matching(/^[a-z][a-z0-9_]{0,39}$/, "acme_pay"),
      description: text,
      methods: listOf(z.enum(ONLINE_METHODS, `must be one of ${ONLINE_METHODS.join(", ")}`)),
      requires: listOf(text),
      connect: method,
    }),
  ),
  gauges: listOf(
    object({
      name: matching(/^[a-z][a-z0-9_]*$/, "bicycles_overdue"),
      help: text,
      label: matching(/^[a-z][a-z0-9_]*$/, "depot"),
      read: method,
    }),
  ),
  jobs: listOf(
    object({ name: workName, retryDelays: listOf(whole(0)), concurrency: whole(1).optional(), run: method }),
  ),
  schedules: listOf(object({ name: workName, everyMilliseconds: whole(1), run: method })),
  demo: method,
};

const SHAPE = z.object(FIELDS).partial().extend({ name: FIELDS.name });

function faultOf(module: Record<string, unknown>): string | undefined {
  const unknown = Object.keys(module).find((key) => !(key in FIELDS));
  if (unknown) return `${unknown} is not a field of a module`;
  const issue = SHAPE.safeParse(module).error?.issues[0];
  if (issue) return `${issue.path.map(String).join(".")} ${issue.message}`;
  const { name, entities = [], views = [], auditedTables = {} } = module as unknown as Module;
  const stray = [...entities.map((table) => table.name), ...views, ...Object.keys(auditedTables)].find(
    (table) => !table.startsWith(`${name}.`),
  );
  return stray && `${stray} is outside its own database schema, ${name}`;
}

export function checkShapes(modules: unknown): void {
  if (!Array.isArray(modules)) throw new StartupError("modules must be a list of what defineModule returns");
  for (const [index, module] of modules.entries()) {
    const fault = isRecord(module) ? faultOf(module) : "it must come from defineModule";
    const name = typeof module?.name === "string" && /^\S+$/.test(module.name) ? module.name : `at place ${index + 1}`;
    if (fault) throw new StartupError(`the module ${name} is malformed: ${fault}`);
  }
}
