import { type ProviderCredentials, SECOND } from "#kernel";
import type { ProviderSettings } from "../../settings";

interface ExtraInfo {
  readonly gross_amount_info?: { readonly original_amount?: string | number };
}

/** The fields that Foyer reads, in any of Midtrans's replies and notifications. */
export interface MidtransReply {
  readonly status_code?: string;
  readonly status_message?: string;
  readonly error_messages?: readonly string[];
  readonly order_id?: string;
  readonly transaction_id?: string;
  readonly transaction_status?: string;
  readonly fraud_status?: string;
  readonly gross_amount?: string;
  readonly currency?: string;
  readonly extra_info?: ExtraInfo;
  readonly metadata?: { readonly extra_info?: ExtraInfo };
  readonly signature_key?: string;
  readonly redirect_url?: string;
  readonly refunds?: readonly { readonly refund_key?: string; readonly refund_amount?: string }[];
}

export function isSandboxKey({ sandbox, secretKey }: ProviderCredentials): boolean {
  return Boolean(sandbox || secretKey?.startsWith("SB-"));
}

/** Codes that leave it unknown what happened, or that only the seller can put right. */
function isInconclusive(code: number): boolean {
  return code >= 500 || [401, 403, 408, 429].includes(code);
}

export class MidtransApi {
  constructor(
    private readonly credentials: ProviderCredentials,
    private readonly urls: ProviderSettings["midtrans"],
  ) {}

  createPage(transaction: object): Promise<MidtransReply> {
    return this.send(`${this.urls.snapUrl ?? this.host("app")}/snap/v1/transactions`, transaction);
  }

  /** By an order's id or a transaction's. Null until the buyer has chosen how to pay: Snap makes no transaction before that. */
  async status(id: string): Promise<MidtransReply | null> {
    const reply = await this.send(this.coreUrl(id, "status"));
    if (reply.transaction_status) return reply;
    if (reply.status_code === "404") return null;
    throw Object.assign(new Error("Midtrans gave no status"), { statusCode: Number(reply.status_code) });
  }

  act(id: string, action: "expire" | "cancel" | "refund", body: object = {}): Promise<MidtransReply> {
    return this.send(this.coreUrl(id, action), body);
  }

  private host(name: "app" | "api"): string {
    return `https://${name}${isSandboxKey(this.credentials) ? ".sandbox" : ""}.midtrans.com`;
  }

  private coreUrl(id: string, action: string): string {
    return `${this.urls.apiUrl ?? this.host("api")}/v2/${encodeURIComponent(id)}/${action}`;
  }

  private async send(url: string, body?: object): Promise<MidtransReply> {
    const response = await fetch(url, {
      method: body ? "POST" : "GET",
      body: JSON.stringify(body),
      headers: {
        accept: "application/json",
        "content-type": "application/json",
        authorization: `Basic ${Buffer.from(`${this.credentials.secretKey}:`).toString("base64")}`,
      },
      signal: AbortSignal.timeout(15 * SECOND),
    });
    // The Core API often answers 200 and puts its real code in the body.
    const reply: MidtransReply = { status_code: String(response.status), ...((await response.json()) as object) };
    const statusCode = [response.status, Number(reply.status_code)].find(isInconclusive);
    if (statusCode) throw Object.assign(new Error("Midtrans did not answer"), { statusCode });
    return reply;
  }
}
