import { graphql } from "../../operation";
import type { Route } from "../../route";
import { routeWithContext } from "../../route-with-context";
import { drawInvoice, InvoiceFields } from "./draw-invoice";

export const invoiceRoute: Route = routeWithContext({
  method: "GET",
  path: "/api/v1/folios/{id}/invoice.pdf",
  summary: "A closed folio's invoice, or an open one's pro forma",
  operation: graphql(`query GetInvoice($id: ID!) { hotelFolio(id: $id) { ...HotelInvoiceFields } }`, [InvoiceFields]),
  variables: ({ params }) => params,
  replyType: "application/pdf",
  headersOf: ({ hotelFolio }) => ({
    "content-disposition": `inline; filename="${hotelFolio.invoiceNumber ?? hotelFolio.ref}.pdf"`,
  }),
  present: ({ hotelFolio }, { ctx }) => drawInvoice(ctx, hotelFolio),
});
