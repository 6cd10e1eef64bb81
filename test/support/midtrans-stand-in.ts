import { createHash, randomUUID } from "node:crypto";
import { serveOnLoopback } from "./stand-in";

export const SERVER_KEY = "SB-Mid-server-test";

const STATUS_CODES = { pending: "201", deny: "202", expire: "407" };

/** Snap and the Core API as their documentation gives them, down to failures that come with HTTP 200. */
export class MidtransStandIn {
  /** By order id. `transaction` is set once the buyer has chosen a method. */
  pages = new Map();
  pagesCreated = 0;
  /** "silent" hangs up, and "refusing" turns new pages and refunds down. */
  mood = null;

  async start() {
    this.server = await serveOnLoopback((request, body) =>
      this.answer(request, body.length > 0 ? JSON.parse(body) : {}),
    );
    return { FOYER_MIDTRANS_SNAP_URL: this.server.url, FOYER_MIDTRANS_API_URL: this.server.url };
  }

  close() {
    return this.server.close();
  }

  answer({ method, url, headers }, body) {
    if (this.mood === "silent") return null;
    if (headers.authorization !== `Basic ${btoa(`${SERVER_KEY}:`)}`)
      return [401, { status_code: "401", error_messages: ["Access denied"] }];
    if (`${method} ${url}` === "POST /snap/v1/transactions") return this.createPage(body);
    const [, id, action] = /^\/v2\/([^/]+)\/(\w+)$/.exec(url);
    const page = this.find(id);
    if (!page) return [200, { status_code: "404", status_message: "Transaction doesn't exist." }];
    if (action === "status") return [200, this.report(page)];
    const [from, to] = {
      expire: [["pending"], "expire"],
      cancel: [["pending", "capture"], "cancel"],
      refund: [["settlement", "partial_refund"], "refund"],
    }[action];
    if (method !== "POST" || this.mood === "refusing" || !from.includes(page.transaction.transaction_status))
      return [200, { status_code: "412", status_message: "Merchant cannot modify the status of the transaction" }];
    if (action === "refund" && page.transaction.payment_type === "bank_transfer")
      return [200, { status_code: "412", status_message: "This payment method cannot be refunded" }];
    if (action === "refund") return [200, this.refund(page, body.amount, body.refund_key)];
    page.transaction.transaction_status = to;
    return [200, this.report(page)];
  }

  /** An order's id finds its latest transaction, but never one of DANA's. Each is found by its own id. */
  find(id) {
    const all = [...this.pages.values()].flatMap(({ request, earlier = [], transaction }) =>
      [...earlier, transaction].filter(Boolean).map((own) => ({ request, transaction: own })),
    );
    return all.findLast(
      ({ request, transaction }) =>
        transaction.transaction_id === id ||
        (request.transaction_details.order_id === id && transaction.payment_type !== "dana"),
    );
  }

  /** Midtrans makes a key for a refund that has none, as in its dashboard. Returns the notification. */
  refund(page, amount, refund_key = randomUUID()) {
    const { transaction } = page;
    transaction.refunds = [...(transaction.refunds ?? []), { refund_key, refund_amount: `${amount}.00` }];
    const refunded = transaction.refunds.reduce((sum, made) => sum + Number(made.refund_amount), 0);
    transaction.transaction_status = refunded < Number(this.report(page).gross_amount) ? "partial_refund" : "refund";
    return this.report(page);
  }

  /** After a denial the buyer can choose again, which makes a new transaction. */
  chooseAgain(url) {
    const page = this.pageAt(url);
    Object.assign(page, { earlier: [...(page.earlier ?? []), page.transaction], transaction: undefined });
  }

  createPage(request) {
    const { order_id, gross_amount } = request.transaction_details;
    if (this.mood === "refusing" || !Number.isInteger(gross_amount) || this.pages.get(order_id)?.transaction)
      return [400, { error_messages: ["transaction_details is not valid"] }];
    const token = randomUUID();
    const url = `${this.server.url}/snap/v4/redirection/${token}`;
    this.pages.set(order_id, { request, url });
    this.pagesCreated++;
    return [201, { token, redirect_url: url }];
  }

  pageAt(url) {
    return [...this.pages.values()].find((page) => page.url === url);
  }

  /** What the status API says, which is also a notification's body. */
  report({ request: { transaction_details: details }, transaction }, changes = {}) {
    const told = {
      order_id: details.order_id,
      gross_amount: `${details.gross_amount}.00`,
      currency: "IDR",
      status_code: STATUS_CODES[transaction?.transaction_status] ?? "200",
      ...transaction,
      ...changes,
    };
    const signature_key = createHash("sha512")
      .update(told.order_id + told.status_code + told.gross_amount + SERVER_KEY)
      .digest("hex");
    return { ...told, signature_key };
  }

  /** The buyer or their bank acts on a page. Returns the notification that Midtrans would send. */
  move(url, status, more = {}) {
    const page = this.pageAt(url);
    page.transaction = {
      transaction_id: randomUUID(),
      fraud_status: "accept",
      ...page.transaction,
      transaction_status: status,
      ...more,
    };
    return this.report(page);
  }
}
