import { budgetOf, type Context, type DocumentKind, type DocumentLink, documentLink, notFound, Turns } from "#kernel";
import { figuresOf } from "../invoices/figures";
import { findBill } from "../invoices/find-bill";
import {
  type Invoice,
  isCreditedInFull,
  loadInvoice,
  loadInvoicesOf,
  loadLines,
  standingOf,
  titleOf,
} from "../invoices/invoice.entity";
import { firstDraft } from "../invoices/issue";
import { partiesOf } from "../parties/find-parties";
import { drawInvoice } from "../pdf/draw-invoice";

const CONTENT_TYPE = "application/pdf";
const drawing = new Turns({ unit: "invoices", atOnce: 2, waitingPerCaller: 50, waiting: 200 });
/** Every page stays in memory until the last is drawn. This leaves room for 20 rooms for a year. */
const WORK_PER_ROW = 40;

function inTurn(ctx: Context, tenantId: string, rows: number, draw: () => Promise<Buffer>): Promise<Buffer> {
  budgetOf(ctx).spend(WORK_PER_ROW * rows);
  return drawing.run(tenantId, draw);
}

function drawIssued(ctx: Context, invoice: Invoice): Promise<Buffer> {
  return inTurn(ctx, invoice.tenantId, invoice.lineCount + invoice.payments.length, async () => {
    const [lines, corrected] = await Promise.all([
      loadLines(ctx, invoice.id),
      loadInvoice(ctx, invoice.correctsId ?? ""),
    ]);
    const label = invoice.kind === "invoice" ? "Replaces" : "Corrects";
    const correction = corrected ? [{ label, value: `${corrected.number} of ${corrected.date}` }] : [];
    return drawInvoice({
      ...invoice,
      title: titleOf(invoice),
      references: [...correction, ...invoice.references],
      lines,
    });
  });
}

async function drawUnissued(ctx: Context, subjectId: string): Promise<Buffer> {
  const bill = await findBill(ctx, subjectId);
  const draft = firstDraft(bill, (await partiesOf(ctx, [bill]))(bill));
  const title = bill.isProvisional ? "Pro forma invoice" : "Statement";
  return inTurn(ctx, bill.tenantId, bill.lines.length + bill.payments.length, () =>
    drawInvoice({ ...draft, ...figuresOf(bill.lines), title, number: null }),
  );
}

export const invoicePdf: DocumentKind<string> = {
  name: "invoice",
  contentType: CONTENT_TYPE,
  async draw(ctx, id) {
    const invoice = await loadInvoice(ctx, id);
    if (!invoice) throw notFound("Invoice");
    return { content: await drawIssued(ctx, invoice) };
  },
};

export const billPdf: DocumentKind<string> = {
  name: "bill",
  contentType: CONTENT_TYPE,
  async draw(ctx, subjectId) {
    const documents = await loadInvoicesOf(ctx, subjectId);
    const isBilledAnew = isCreditedInFull(documents) && (await findBill(ctx, subjectId)).isProvisional;
    const invoice = isBilledAnew ? undefined : standingOf(documents);
    return { content: await (invoice ? drawIssued(ctx, invoice) : drawUnissued(ctx, subjectId)) };
  },
};

export function linkToInvoice({ id, number }: Invoice, ctx: Context): DocumentLink {
  return documentLink(ctx, invoicePdf, `${number}.pdf`, id);
}

export function linkToBill(ctx: Context, subjectId: string, name: string): DocumentLink {
  return documentLink(ctx, billPdf, `${name}.pdf`, subjectId);
}

export async function linksToIssued(ctx: Context, subjectId: string): Promise<DocumentLink[]> {
  return (await loadInvoicesOf(ctx, subjectId)).map((invoice) => linkToInvoice(invoice, ctx));
}
