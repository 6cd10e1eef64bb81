import type { StandardAccount } from "../../books/port";

const keptBy = "orders and their payments; record a payment or a refund instead";

/** The accounts of a tenant's own books that sales post to. */
export const CHART = {
  cash: { code: "1-1010", name: "Cash", type: "asset" },
  bank: { code: "1-1020", name: "Bank", type: "asset" },
  clearing: { code: "1-1090", name: "Provider clearing", type: "asset", isDivided: true },
  receivable: { code: "1-1190", name: "Order receivable", type: "asset", keptBy },
  disputed: { code: "1-1195", name: "Disputed payments", type: "asset", keptBy },
  tax: { code: "2-1120", name: "Tax payable", type: "liability", takesLevies: true },
  owedBack: { code: "2-1390", name: "Owed to buyers", type: "liability", keptBy },
  sales: { code: "4-1500", name: "Sales", type: "revenue", isDivided: true },
  fees: { code: "4-1590", name: "Service fees", type: "revenue" },
  service: { code: "4-2000", name: "Service charge", type: "revenue", takesLevies: true },
  lost: { code: "6-1090", name: "Lost disputes and excess refunds", type: "expense" },
} as const satisfies Record<string, StandardAccount>;
