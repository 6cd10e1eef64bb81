import type { Seeder } from "#kernel";
import { graphql } from "../../../schema/operation";

const SET_SELLER = graphql("mutation ($input: SellerInput) { setSeller(input: $input) { name } }");
const READ_PAID = graphql("{ orders(status: PAID, first: 3) { nodes { id } } }");
const INVOICE = graphql("mutation ($id: ID!) { invoiceOrder(orderId: $id) { id } }");

const sellersDemo: Seeder = {
  name: "sellers",
  // Before the history, whose invoices name the seller.
  makesHistory: true,
  async seed(main, other) {
    await main.run(SET_SELLER, {
      input: {
        name: "PT Teratai Contoh",
        taxNumber: "00.000.000.0-000.000",
        footer: "This is a sample, and is not owed.",
      },
    });
    await other.run(SET_SELLER, { input: { name: "Maré Exemplo Ltda.", taxNumber: "00.000.000/0001-00" } });
  },
};

/** The schedule invoices all other orders once the demo runs. */
const orderInvoicesDemo: Seeder = {
  name: "order-invoices",
  async seed(main, other) {
    for (const stage of [main, other]) {
      const { orders } = await stage.run(READ_PAID, {});
      for (const { id } of orders.nodes) await stage.run(INVOICE, { id });
    }
  },
};

export const seeders: readonly Seeder[] = [sellersDemo, orderInvoicesDemo];
