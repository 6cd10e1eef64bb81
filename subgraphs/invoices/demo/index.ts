import type { Seeder } from "#kernel";

const SET_SELLER = "mutation ($input: SellerInput) { setSeller(input: $input) { name } }";

export const sellersDemo: Seeder = {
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
