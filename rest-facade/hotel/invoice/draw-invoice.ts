import type { ResultOf } from "gql.tada";
import { actingTenant, budgetOf, type Context, Turns, weightOf } from "#kernel";
import { graphql } from "../../operation";
import { lower } from "../../shapes";
import { type Column, Sheet } from "./sheet";

export const InvoiceFields = graphql(`fragment HotelInvoiceFields on HotelFolio {
  number status invoiceNumber closedOn ref checkIn checkOut currency
  property { name address phone email today } guest { name email }
  charges { date description amount { decimal } service { decimal } tax { decimal } total { decimal } }
  payments { date kind status method reference amount { decimal } }
  charged { decimal } paid { decimal } balance { decimal }
}`);
type Invoice = ResultOf<typeof InvoiceFields>;

const amountColumn = (heading: string, width: number): Column => ({ heading, width, alignRight: true });
const DATE: Column = { heading: "Date", width: 58 };
const CHARGES = [
  DATE,
  { heading: "Description", width: 175 },
  amountColumn("Net", 72),
  amountColumn("Service", 62),
  amountColumn("Tax", 62),
  amountColumn("Total", 76),
];
const PAYMENTS = [DATE, { heading: "Payment", width: 371 }, amountColumn("Amount", 76)];
const HALVES: Column[] = [{ width: 305 }, { width: 200, alignRight: true }];
const TOTALS: Column[] = [
  { width: 405, alignRight: true },
  { width: 100, alignRight: true },
];

function grouped({ decimal }: { decimal: string }): string {
  return decimal.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

function lines(...parts: (string | null)[]): string {
  return parts.filter(Boolean).join("\n");
}

async function draw(invoice: Invoice): Promise<Buffer> {
  const { property, guest, currency } = invoice;
  const unnumbered = invoice.status === "OPEN" ? "Pro forma invoice" : "Statement";
  const title = invoice.invoiceNumber ? `Invoice ${invoice.invoiceNumber}` : unnumbered;
  const sheet = Sheet.open(title);

  sheet.row(HALVES, [property.name, title], { size: 15 });
  sheet.row(
    HALVES,
    [
      lines(property.address, property.phone, property.email),
      lines(`Date ${invoice.closedOn ?? property.today}`, `Folio ${invoice.number}`, `Amounts in ${currency}`),
    ],
    { muted: true },
  );
  sheet.skip();
  sheet.row(HALVES, ["Billed to", `Reservation ${invoice.ref}`], { muted: true });
  sheet.row(HALVES, [lines(guest.name, guest.email), `${invoice.checkIn} to ${invoice.checkOut}`], { size: 11 });

  await sheet.table(
    CHARGES,
    invoice.charges.map(({ date, description, amount, service, tax, total }) => [
      date,
      description,
      ...[amount, service, tax, total].map(grouped),
    ]),
  );
  await sheet.table(
    PAYMENTS,
    invoice.payments
      .filter(({ status }) => status === "SUCCEEDED")
      .map(({ date, kind, method, reference, amount }) => [
        date,
        method === "CITY_LEDGER"
          ? `Moved to account, and payable by ${reference}`
          : [kind[0] + lower(kind.slice(1)), lower(method), reference].filter(Boolean).join(", "),
        grouped(amount),
      ]),
  );

  sheet.skip();
  sheet.keepTogether(4);
  sheet.row(TOTALS, ["Charges", grouped(invoice.charged)]);
  sheet.row(TOTALS, ["Payments", grouped(invoice.paid)]);
  sheet.row(TOTALS, [`Balance (${currency})`, grouped(invoice.balance)], { size: 12 });
  return sheet.finish(`${title}, reservation ${invoice.ref}`);
}

const invoices = new Turns({ unit: "invoices", atOnce: 2, waitingPerCaller: 50, waiting: 200 });
/** Every page stays in memory until the last is drawn. This leaves room for 20 rooms for a year. */
const WORK_PER_VALUE = 3;

export function drawInvoice(ctx: Context, invoice: Invoice): Promise<Buffer> {
  const budget = budgetOf(ctx);
  budget.spend(WORK_PER_VALUE * weightOf(invoice, budget.most));
  return invoices.run(actingTenant(ctx.actor), () => draw(invoice));
}
