import { randomUUID } from "node:crypto";
import { setTimeout as pause } from "node:timers/promises";
import { fastify } from "fastify";
import type { Closers } from "../server/start/closers";

export const PAYMENT_MILLISECONDS = 300;

/** A stand-in for Stripe that approves every card. A payment is two calls, which share the time. Returns its URL. */
export function startSlowProvider(closers: Closers): Promise<string> {
  const app = fastify({ forceCloseConnections: true });
  app.addContentTypeParser(
    "application/x-www-form-urlencoded",
    { parseAs: "string" },
    async (_request: unknown, text: string) => Object.fromEntries(new URLSearchParams(text)),
  );
  const intent = async (id: string, status: string): Promise<object> => {
    await pause(PAYMENT_MILLISECONDS / 2);
    // Its id holds what it is for, so nothing is kept.
    const [, amount, currency] = id.split("_");
    const received = status === "succeeded" ? Number(amount) : 0;
    return { id, object: "payment_intent", status, amount: Number(amount), amount_received: received, currency };
  };
  app.post<{ Body: { amount: string; currency: string } }>("/v1/payment_intents", ({ body }) =>
    intent(`pi_${body.amount}_${body.currency}_${randomUUID()}`, "requires_confirmation"),
  );
  app.post<{ Params: { id: string } }>("/v1/payment_intents/:id/confirm", ({ params }) =>
    intent(params.id, "succeeded"),
  );
  closers.add(() => app.close());
  return app.listen({ host: "127.0.0.1", port: 0 });
}
