interface DemoVariant {
  readonly name: string;
  readonly adultPrice: number;
  readonly childPrice?: number;
  readonly time: string;
  readonly capacity: number;
}

export interface DemoTour {
  readonly name: string;
  readonly description: string;
  readonly isFeatured?: boolean;
  readonly isActive?: boolean;
  readonly legacyPackageId: number;
  readonly variants: readonly DemoVariant[];
  /** When each variant departs, in days from today. */
  readonly days: readonly number[];
}

export interface DemoCatalogue {
  readonly currency: string;
  readonly tours: readonly [DemoTour, ...DemoTour[]];
}

export const MAIN_CATALOGUE: DemoCatalogue = {
  currency: "IDR",
  tours: [
    {
      name: "Borobudur and the Villages",
      description: "The temple before the crowds, then a cycle through pottery and tofu villages.",
      isFeatured: true,
      legacyPackageId: 101,
      variants: [
        { name: "Shared", adultPrice: 650_000, childPrice: 400_000, time: "07:00", capacity: 16 },
        { name: "Private", adultPrice: 1_200_000, childPrice: 700_000, time: "08:00", capacity: 6 },
      ],
      days: [0, 3, 14, 45],
    },
    {
      name: "Merapi by Jeep",
      description: "Lava fields, the old bunker and a river crossing on the volcano's southern slope.",
      isFeatured: true,
      legacyPackageId: 102,
      variants: [{ name: "Shared", adultPrice: 450_000, childPrice: 300_000, time: "09:30", capacity: 12 }],
      days: [0, 7, 30],
    },
    {
      name: "Yogyakarta Night Food Walk",
      description: "Six stalls in three hours, from gudeg to charcoal coffee.",
      legacyPackageId: 103,
      variants: [{ name: "Small group", adultPrice: 275_000, childPrice: 175_000, time: "18:30", capacity: 10 }],
      days: [0, 10, 60],
    },
    {
      name: "Jomblang Cave Descent",
      description: "Closed for the rainy season.",
      isActive: false,
      legacyPackageId: 104,
      variants: [{ name: "Shared", adultPrice: 900_000, time: "07:30", capacity: 8 }],
      days: [],
    },
  ],
};

export const OTHER_CATALOGUE: DemoCatalogue = {
  currency: "BRL",
  tours: [
    {
      name: "Bastidores do Teatro",
      description: "Camarins, urdimento e o fosso da orquestra, com quem trabalha neles.",
      isFeatured: true,
      legacyPackageId: 1,
      variants: [{ name: "Visita guiada", adultPrice: 6000, childPrice: 3000, time: "15:00", capacity: 20 }],
      days: [0, 3, 14],
    },
  ],
};
