import { Context, onceOutside } from "#kernel";
import { toDatedJson } from "#kernel/internal";
import { useApp } from "#test";

const app = useApp();

test("when another process finishes the same attempt first, its result is the answer", async () => {
  const ctx = Context.background(app.foyer.services);
  const attemptId = "0b6f1c52-7f0e-4f55-9d0c-3a1f5f0d8e21";
  const request = { key: "shared", operation: "pay", tenantId: null, input: {} };
  const steps = {
    begin: async () => attemptId,
    call: () =>
      app.sql("update kernel.idempotency_keys set result = $1 where attempt_id = $2", [
        ctx.vault.seal(toDatedJson("theirs")),
        attemptId,
      ]),
    finish: async () => "ours",
  };
  expect(await onceOutside(ctx, request, steps)).toBe("theirs");
  expect(await onceOutside(ctx, request, steps)).toBe("theirs");
  expect(await onceOutside(ctx, { ...request, key: "alone" }, { ...steps, call: async () => {} })).toBe("ours");
});
