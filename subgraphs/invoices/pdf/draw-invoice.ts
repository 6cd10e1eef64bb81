import { chargesIn, sumOf, taxIn, toDecimal } from "#kernel";
import { balanceOn, paidOn } from "../invoices/figures";
import type { Invoice, NewLine } from "../invoices/invoice.entity";
import { type Column, PAGE_WIDTH, Sheet } from "./sheet";

type Shown = "kind" | "date" | "reason" | "currency" | "seller" | "buyer" | "references" | "deposits" | "payments";

export interface Printed extends Pick<Invoice, Shown | "levies" | "net" | "tax" | "total"> {
  readonly title: string;
  /** Null until it is issued. */
  readonly number: string | null;
  readonly lines: readonly NewLine[];
}

type Format = (amount: number) => string;

const HALVES: Column[] = [{ width: 285 }, { width: 220, alignRight: true }];
const TOTALS: Column[] = [
  { width: 385, alignRight: true },
  { width: 120, alignRight: true },
];
const WHOLE: Column[] = [{ width: PAGE_WIDTH }];

function formatIn(currency: string): Format {
  return (amount) =>
    toDecimal({ amount, currency }).replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

function lines(...parts: (string | null)[]): string {
  return parts.filter(Boolean).join("\n");
}

function percent(basisPoints: number | null): string {
  return basisPoints === null ? "" : `${basisPoints / 100}%`;
}

function ratesOf({ levies }: NewLine): string {
  const taxes = levies.filter(({ isTax, basisPoints, amount }) => isTax && (basisPoints !== null || amount !== 0));
  if (taxes.every(({ basisPoints }) => basisPoints === null)) return "";
  // Or a fixed tax, such as a city's, would seem to be part of the rate beside it.
  return lines(...taxes.map(({ basisPoints }) => (basisPoints === null ? "+ fixed" : percent(basisPoints))));
}

function drawHead(sheet: Sheet, { title, date, currency, seller, buyer, references, reason }: Printed): void {
  const taxNumber = (party: { taxNumber: string | null }): string | null =>
    party.taxNumber && `Tax number ${party.taxNumber}`;
  const { name, tradingName, address, phone, email } = seller;
  sheet.row(HALVES, [tradingName ?? name, title], { size: 15 });
  sheet.row(
    HALVES,
    [
      lines(tradingName && name, address, taxNumber(seller), phone, email),
      lines(`Date ${date}`, ...references.map(({ label, value }) => `${label} ${value}`), `Amounts in ${currency}`),
    ],
    { muted: true },
  );
  sheet.skip();
  sheet.row(HALVES, ["Billed to"], { muted: true });
  sheet.row(HALVES, [buyer.name], { size: 11 });
  const details = lines(buyer.address, taxNumber(buyer), buyer.email);
  if (details) sheet.row(HALVES, [details]);
  if (!reason) return;
  sheet.skip();
  sheet.row(WHOLE, ["Reason"], { muted: true });
  sheet.row(WHOLE, [reason]);
}

async function drawTables(sheet: Sheet, printed: Printed, format: Format): Promise<void> {
  const some = (has: (line: NewLine) => unknown): boolean => printed.lines.some(has);
  await sheet.table(printed.lines, [
    { heading: "Date", cell: ({ date }) => date },
    { heading: "Description", cell: ({ description }) => description, isText: true },
    some(({ quantity }) => quantity !== 1) && { heading: "Qty", cell: ({ quantity }) => String(quantity) },
    { heading: "Net", cell: ({ net }) => format(net) },
    some(chargesIn) && { heading: "Service", cell: (line) => format(chargesIn(line)) },
    some(ratesOf) && { heading: "Rate", cell: ratesOf },
    { heading: "Tax", cell: (line) => format(taxIn(line)) },
    { heading: "Total", cell: ({ gross }) => format(gross) },
  ]);
  const hasRates = printed.levies.some(({ base }) => base !== null);
  await sheet.table(printed.levies, [
    { heading: "Taxes and charges", cell: ({ name }) => name, isText: true },
    hasRates && { heading: "Rate", cell: ({ basisPoints }) => percent(basisPoints) },
    hasRates && { heading: "On", cell: ({ base }) => (base === null ? "" : format(base)) },
    { heading: "Amount", cell: ({ amount }) => format(amount) },
  ]);
  for (const [heading, sums] of [
    ["Deposit, to be invoiced separately", printed.deposits],
    ["Payment", printed.payments],
  ] as const)
    await sheet.table(sums, [
      { heading: "Date", cell: ({ date }) => date },
      { heading, cell: ({ description }) => description, isText: true },
      { heading: "Amount", cell: ({ amount }) => format(amount) },
    ]);
}

function drawTotals(sheet: Sheet, printed: Printed, format: Format): void {
  const { kind, currency, net, tax, total, deposits } = printed;
  const rows: [string, number][] = [["Net", net]];
  if (total !== net + tax) rows.push(["Service", total - net - tax]);
  rows.push(["Tax", tax]);
  if (kind === "invoice") {
    rows.push(["Total", total]);
    if (deposits.length > 0) rows.push(["Deposits", sumOf(deposits, ({ amount }) => amount)]);
    rows.push(["Payments", paidOn(printed)]);
  }
  sheet.skip();
  sheet.keepTogether(rows.length + 2);
  for (const [label, amount] of rows) sheet.row(TOTALS, [label, format(amount)]);
  const label = kind === "invoice" ? "Balance" : "Total";
  sheet.row(TOTALS, [`${label} (${currency})`, format(balanceOn(printed))], { size: 12 });
}

/** The same document always gives the same bytes. */
export async function drawInvoice(printed: Printed): Promise<Buffer> {
  const sheet = Sheet.open(printed.title, new Date(printed.date));
  const format = formatIn(printed.currency);
  drawHead(sheet, printed);
  await drawTables(sheet, printed, format);
  drawTotals(sheet, printed, format);
  sheet.skip();
  const footer = lines(printed.number ? null : "This is not a tax invoice.", printed.seller.footer);
  // A row stays on one page, and a footer may be longer than that.
  for (const paragraph of footer ? footer.split(/[\r\n]+/) : []) sheet.row(WHOLE, [paragraph], { muted: true });
  return sheet.finish(printed.title);
}
