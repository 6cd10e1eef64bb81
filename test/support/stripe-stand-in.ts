import { createHmac, randomUUID } from "node:crypto";
import { serveOnLoopback } from "./stand-in";

const newId = (prefix) => `${prefix}_${randomUUID().replaceAll("-", "")}`;
const refusal = (status, type, code, more = {}) => [status, { error: { type, code, message: code, ...more } }];
const wrongState = (intent) =>
  refusal(400, "invalid_request_error", "payment_intent_unexpected_state", { payment_intent: intent });

function metadataIn(form) {
  return Object.fromEntries(
    [...form].flatMap(([name, value]) => (name.startsWith("metadata[") ? [[name.slice(9, -1), value]] : [])),
  );
}

/** The part of Stripe's API that Foyer uses: PaymentIntents, Customers, Refunds, idempotency keys and signed events. */
export class StripeStandIn {
  secretKey = "sk_test_standin";
  webhookSecret = "whsec_standin";
  intents = new Map();
  /** Each customer's saved cards. */
  customers = new Map();
  /** Customers whose bank wants them present for every charge. */
  declinesOffSession = new Set();
  refunds = [];
  requests = [];
  keys = new Map();
  /** A request whose path matches is carried out, and its reply is lost. */
  loseReplies = null;
  /** A request whose path matches never arrives. */
  dropRequests = null;
  nextRefundStatus = "succeeded";

  async start() {
    Object.assign(this, await serveOnLoopback((request, body) => this.answer(request, body.toString())));
    return this;
  }

  /** The intents that took money for an order. */
  chargesFor(orderId) {
    return [...this.intents.values()].filter(
      ({ metadata, status }) => metadata.foyer_order_id === orderId && status === "succeeded",
    );
  }

  /** Each amount that was taken for an appointment. */
  takenFor(bookingId) {
    return [...this.intents.values()]
      .filter(({ metadata, status }) => metadata.foyer_booking_id === bookingId && status === "succeeded")
      .map((intent) => intent.amount_received);
  }

  /** What Stripe.js does with a client secret. */
  confirmInBrowser(id, card) {
    const intent = Object.assign(this.intents.get(id), {
      status: "requires_confirmation",
      payment_method: card,
      last_payment_error: null,
    });
    this.confirm(intent, new URLSearchParams());
  }

  /** Stripe cancels a hold that is not captured within about seven days. */
  lapse(id) {
    Object.assign(this.intents.get(id), { status: "canceled", cancellation_reason: "automatic", amount_capturable: 0 });
  }

  intentOf(paymentId) {
    return [...this.intents.values()].find(({ metadata }) => metadata.foyer_payment_id === paymentId);
  }

  /** A webhook's body and header, signed as Stripe signs them. */
  event(type, object, now, secret = this.webhookSecret) {
    const raw = JSON.stringify({ id: newId("evt"), object: "event", type, data: { object } }, null, 2);
    const time = Math.floor(now.getTime() / 1000);
    return {
      raw,
      headers: {
        "stripe-signature": `t=${time},v1=${createHmac("sha256", secret).update(`${time}.${raw}`).digest("hex")}`,
      },
    };
  }

  answer({ method, url, headers }, body) {
    const { pathname, searchParams } = new URL(url, this.url);
    if (this.dropRequests?.test(pathname)) return null;
    if (headers.authorization !== `Bearer ${this.secretKey}`)
      return refusal(401, "invalid_request_error", "invalid_api_key");
    const form = method === "GET" ? searchParams : new URLSearchParams(body);
    this.requests.push({ method, path: pathname, form: Object.fromEntries(form) });
    const key = headers["idempotency-key"];
    const earlier = key && this.keys.get(key);
    if (earlier && earlier.request !== pathname + body)
      return refusal(400, "idempotency_error", "idempotency_mismatch");
    const reply = earlier ? earlier.reply : structuredClone(this.route(method, pathname, form));
    if (key) this.keys.set(key, { request: pathname + body, reply });
    return method === "POST" && this.loseReplies?.test(pathname) ? null : reply;
  }

  route(method, path, form) {
    const [, , resource, id, action] = path.split("/");
    if (resource === "refunds") {
      const data = this.refunds.filter((refund) => refund.payment_intent === form.get("payment_intent"));
      return method === "GET" ? [200, { object: "list", data, has_more: false }] : this.refund(form, data);
    }
    if (resource === "customers") {
      const customer = { id: newId("cus"), object: "customer" };
      this.customers.set(customer.id, new Set());
      return [200, customer];
    }
    if (!id && method === "GET")
      return [
        200,
        { object: "list", data: [...this.intents.values()].slice(0, Number(form.get("limit"))), has_more: false },
      ];
    if (!id) return this.create(form);
    const intent = this.intents.get(id);
    if (!intent) return refusal(404, "invalid_request_error", "resource_missing");
    if (action) return this[action](intent, form);
    const { latest_charge: charge } = intent;
    const expands = charge && form.get("expand[0]") === "latest_charge";
    return [
      200,
      expands
        ? {
            ...intent,
            latest_charge: { id: charge, status: "succeeded", receipt_url: `${this.url}/receipts/${charge}` },
          }
        : intent,
    ];
  }

  create(form) {
    const card = form.get("payment_method");
    if (card !== null && !card.startsWith("pm_")) return refusal(400, "invalid_request_error", "resource_missing");
    const customer = form.get("customer");
    if (customer !== null && !this.customers.has(customer))
      return refusal(400, "invalid_request_error", "resource_missing");
    const method = card ?? (form.get("payment_method_data[type]") === "pix" ? "pm_pix" : null);
    const id = newId("pi");
    const intent = {
      id,
      object: "payment_intent",
      amount: Number(form.get("amount")),
      currency: form.get("currency"),
      amount_capturable: 0,
      amount_received: 0,
      capture_method: form.get("capture_method") ?? "automatic_async",
      setup_future_usage: form.get("setup_future_usage"),
      customer,
      latest_charge: null,
      status: method ? "requires_confirmation" : "requires_payment_method",
      client_secret: `${id}_secret_x`,
      payment_method: method,
      metadata: metadataIn(form),
      next_action: null,
      last_payment_error: null,
    };
    this.intents.set(id, intent);
    return [200, intent];
  }

  confirm(intent, form) {
    if (intent.status !== "requires_confirmation") return wrongState(intent);
    const awaiting = (type, details) =>
      Object.assign(intent, { status: "requires_action", next_action: { type, [type]: details } });
    const decline = (code, decline_code) => {
      Object.assign(intent, { status: "requires_payment_method", last_payment_error: { code, decline_code } });
      return refusal(402, "card_error", code, { decline_code, payment_intent: intent });
    };
    if (intent.payment_method === "pm_card_chargeDeclinedInsufficientFunds")
      return decline("card_declined", "insufficient_funds");
    if (form.get("off_session") === "true") {
      // A card can be used again only if it was saved to the customer.
      if (!this.customers.get(intent.customer)?.has(intent.payment_method))
        return refusal(400, "invalid_request_error", "payment_method_unexpected_state");
      if (this.declinesOffSession.has(intent.customer))
        return decline("authentication_required", "authentication_required");
    }
    if (intent.payment_method === "pm_pix") {
      awaiting("pix_display_qr_code", { data: `00020126${intent.id}`, hosted_instructions_url: `${this.url}/pix` });
    } else if (intent.payment_method === "pm_card_threeDSecure2Required") {
      if (form.get("return_url"))
        awaiting("redirect_to_url", { url: `${this.url}/3ds`, return_url: form.get("return_url") });
      else awaiting("use_stripe_sdk", {});
    } else this.approve(intent);
    return [200, intent];
  }

  approve(intent) {
    if (intent.setup_future_usage) this.customers.get(intent.customer)?.add(intent.payment_method);
    const outcome =
      intent.capture_method === "manual"
        ? { status: "requires_capture", amount_capturable: intent.amount }
        : { status: "succeeded", amount_received: intent.amount };
    Object.assign(intent, outcome, { latest_charge: newId("ch") });
  }

  /** What is not captured is released, and there is no second capture. */
  capture(intent, form) {
    if (intent.status !== "requires_capture") return wrongState(intent);
    const amount = Number(form.get("amount_to_capture") ?? intent.amount_capturable);
    if (amount > intent.amount_capturable) return refusal(400, "invalid_request_error", "amount_too_large");
    return [200, Object.assign(intent, { status: "succeeded", amount_received: amount, amount_capturable: 0 })];
  }

  cancel(intent) {
    if (["succeeded", "canceled"].includes(intent.status)) return wrongState(intent);
    return [200, Object.assign(intent, { status: "canceled", next_action: null })];
  }

  refund(form, earlier) {
    const intent = this.intents.get(form.get("payment_intent"));
    const amount = Number(form.get("amount"));
    const refunded = earlier
      .filter(({ status }) => status !== "failed")
      .reduce((total, refund) => total + refund.amount, 0);
    if (intent?.status !== "succeeded" || refunded + amount > (intent.amount_received || intent.amount))
      return refusal(400, "invalid_request_error", "charge_already_refunded");
    const refund = {
      id: newId("re"),
      object: "refund",
      amount,
      payment_intent: intent.id,
      status: this.nextRefundStatus,
      metadata: metadataIn(form),
    };
    this.refunds.push(refund);
    return [200, refund];
  }
}
