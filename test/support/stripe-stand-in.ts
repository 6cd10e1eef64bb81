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

const list = (data) => [200, { object: "list", data: data.toReversed(), has_more: false }];
const invalid = (code, param) => refusal(400, "invalid_request_error", code, { param });
const MINIMUMS = { brl: 50, eur: 50, jpy: 50, usd: 50 };

function faultInAmount(amount, currency) {
  if (amount < (MINIMUMS[currency] ?? 1)) return invalid("amount_too_small", "amount");
  return currency === "kwd" && amount % 10 !== 0 ? invalid("parameter_invalid_integer", "amount") : null;
}

/** The part of Stripe's API that Foyer uses, with its idempotency keys and signed events. */
export class StripeStandIn {
  secretKey = "sk_test_standin";
  webhookSecret = "whsec_standin";
  intents = new Map();
  /** Each customer's saved cards. */
  customers = new Map();
  /** Customers whose bank wants them present for every charge. */
  declinesOffSession = new Set();
  refunds = [];
  disputes = [];
  sessions = new Map();
  /** The account's. PIX needs a tax id in US, and takes none in BR. With none set, either will do. */
  country = null;
  /** A request whose path matches gets a 500, which its key then replays. */
  failRequests = null;
  /** Stripe's own clock, where a test needs it. */
  clock = null;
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

  /** The buyer tries a card on a Checkout page, which makes its intent the first time. */
  payOnPage(url, card = "pm_card_visa") {
    const session = [...this.sessions.values()].find((open) => open.url === url);
    const { amount_total: amount, currency, metadata } = session;
    session.payment_intent ??= this.create(new URLSearchParams({ amount, currency }))[1].id;
    const intent = Object.assign(this.intents.get(session.payment_intent), { metadata });
    this.confirmInBrowser(intent.id, card);
    if (intent.status === "succeeded")
      Object.assign(session, { status: "complete", payment_status: "paid", url: null });
    return { session, intent };
  }

  /** Such a refund has no metadata. */
  refundInDashboard({ id, amount_received }, amount = amount_received) {
    return this.route("POST", "/v1/refunds", new URLSearchParams({ payment_intent: id, amount }))[1];
  }

  /** A dispute names its intent, and has none of that intent's metadata. */
  dispute({ id, amount, currency }, more = {}) {
    const facts = { object: "dispute", payment_intent: id, amount, currency, reason: "fraudulent", metadata: {} };
    const evidence_details = { due_by: 1_900_000_000 };
    this.disputes.push({ id: newId("du"), ...facts, status: "needs_response", evidence_details, ...more });
    return this.disputes.at(-1);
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
    const reply = earlier
      ? earlier.reply
      : structuredClone(
          method === "POST" && this.failRequests?.test(pathname)
            ? refusal(500, "api_error")
            : this.route(method, pathname, form),
        );
    if (key) this.keys.set(key, { request: pathname + body, reply });
    return method === "POST" && this.loseReplies?.test(pathname) ? null : reply;
  }

  route(method, path, form) {
    const [, , resource, id, action] = path.split("/");
    if (resource === "refunds") {
      const data = this.refunds.filter((refund) => refund.payment_intent === form.get("payment_intent"));
      return method === "GET" ? list(data) : this.refund(form, data);
    }
    if (resource === "disputes") return list(this.disputesOf(form.get("payment_intent")));
    if (resource === "checkout") return this.routePage(path.split("/").slice(4), form);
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
    const isOfPage = [...this.sessions.values()].some(({ payment_intent }) => payment_intent === id);
    if (action && isOfPage) return wrongState(intent);
    if (action) return this[action](intent, form);
    const { latest_charge: charge } = intent;
    const expands = charge && form.get("expand[0]") === "latest_charge";
    return [
      200,
      expands
        ? {
            ...intent,
            latest_charge: {
              id: charge,
              status: "succeeded",
              receipt_url: `${this.url}/receipts/${charge}`,
              disputed: this.disputesOf(id).length > 0,
            },
          }
        : intent,
    ];
  }

  disputesOf(intentId) {
    return this.disputes.filter(({ payment_intent }) => payment_intent === intentId);
  }

  routePage([id, action], form) {
    if (!id) return this.createPage(form);
    const session = this.sessions.get(id);
    if (!action) return [200, { ...session, payment_intent: this.intents.get(session.payment_intent) ?? null }];
    if (session.status !== "open") return invalid("checkout_session_not_open");
    return [200, Object.assign(session, { status: "expired", url: null })];
  }

  createPage(form) {
    const [amount, currency] = ["unit_amount", "currency"].map((name) =>
      form.get(`line_items[0][price_data][${name}]`),
    );
    const life = this.clock && form.get("expires_at") - this.clock.now() / 1000;
    if (life !== null && (life < 1800 || life > 86_400)) return invalid("parameter_invalid_integer", "expires_at");
    const id = newId("cs_test");
    const state = { status: "open", payment_status: "unpaid", payment_intent: null, url: `${this.url}/c/pay/${id}` };
    const facts = { amount_total: Number(amount), currency, metadata: metadataIn(form) };
    this.sessions.set(id, { id, object: "checkout.session", ...facts, ...state });
    return faultInAmount(Number(amount), currency) ?? [200, this.sessions.get(id)];
  }

  faultInPix(form) {
    if (form.get("payment_method_data[type]") !== "pix") return null;
    const [seconds, taxId] = [
      "payment_method_options[pix][expires_after_seconds]",
      "payment_method_data[billing_details][tax_id]",
    ];
    if (form.get(seconds) < 60 || form.get(seconds) > 1_209_600) return invalid("parameter_invalid_integer", seconds);
    if (this.country === "US" && !form.has(taxId)) return invalid("parameter_missing", taxId);
    return this.country === "BR" && form.has(taxId) ? invalid("tax_id_prohibited", taxId) : null;
  }

  create(form) {
    const fault = faultInAmount(Number(form.get("amount")), form.get("currency")) ?? this.faultInPix(form);
    if (fault) return fault;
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
    if (this.disputesOf(intent.id).some(({ status }) => !/^(won|warning_)/.test(status)))
      return invalid("charge_disputed");
    const refund = {
      id: newId("re"),
      object: "refund",
      amount,
      currency: intent.currency,
      payment_intent: intent.id,
      status: this.nextRefundStatus,
      metadata: metadataIn(form),
    };
    this.refunds.push(refund);
    return [200, refund];
  }
}
