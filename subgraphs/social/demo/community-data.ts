/** Fictional people, at addresses reserved for examples. The first two host the events. */
export const MEMBERS = [
  {
    email: "ayu@example.com",
    name: "Ayu Kartika",
    bio: "I run small concerts on rooftops.",
    location: "Jakarta",
    interests: ["Music", "Food"],
  },
  {
    email: "bima@example.com",
    name: "Bima Nugraha",
    bio: "Up at five, out by half past.",
    location: "Bandung",
    interests: ["Running", "Coffee"],
  },
  {
    email: "citra@example.com",
    name: "Citra Maharani",
    bio: "Sketching my way round Java.",
    location: "Jakarta",
    interests: ["Art", "Travel"],
  },
  {
    email: "damar@example.com",
    name: "Damar Wicaksono",
    bio: "Here for the food stalls.",
    location: "Depok",
    interests: ["Food", "Music"],
  },
] as const;

/** Pairs of indexes into MEMBERS: who follows whom. */
export const FOLLOWS = [
  [0, 1],
  [1, 0],
  [2, 0],
  [3, 0],
  [2, 1],
  [0, 2],
] as const;

export interface Gathering {
  readonly host: number;
  readonly daysAhead: number;
  readonly hour: number;
  /** Indexes into MEMBERS. Each buys two places of the first ticket type. */
  readonly buyers: readonly number[];
  readonly details: {
    readonly name: string;
    readonly description: string;
    readonly category: string;
    readonly capacity: number;
    readonly privacy?: "FRIENDS_ONLY" | "PRIVATE";
    readonly venue: { name: string; address: string; latitude: number; longitude: number };
    readonly ticketTypes?: { name: string; price: number; quantity?: number; maxPerOrder?: number }[];
    readonly tags: string[];
  };
  readonly post?: string;
}

const SENAYAN = {
  name: "Senayan rooftop",
  address: "Jl. Asia Afrika, Jakarta",
  latitude: -6.2254,
  longitude: 106.7991,
};
const KOTA_TUA = { name: "Taman Fatahillah", address: "Kota Tua, Jakarta", latitude: -6.1347, longitude: 106.8133 };
const MENTENG = { name: "Taman Suropati", address: "Menteng, Jakarta", latitude: -6.1994, longitude: 106.8326 };
const DAGO = { name: "Taman Hutan Raya", address: "Dago, Bandung", latitude: -6.8583, longitude: 107.6306 };

export const GATHERINGS: readonly Gathering[] = [
  {
    host: 0,
    daysAhead: -9,
    hour: 18,
    buyers: [2, 3],
    post: "Keroncong in the park. Bring a mat.",
    details: {
      name: "Keroncong in the Park",
      description: "Strings and old songs at dusk.",
      category: "Music",
      capacity: 80,
      venue: MENTENG,
      ticketTypes: [{ name: "Regular", price: 40_000 }],
      tags: ["music", "outdoor"],
    },
  },
  {
    host: 0,
    daysAhead: 45,
    hour: 19,
    buyers: [1, 2],
    post: "The line-up for the rooftop is settled: three bands, one sunset.",
    details: {
      name: "Rooftop Sessions",
      description: "Three new bands above the city.",
      category: "Music",
      capacity: 400,
      venue: SENAYAN,
      ticketTypes: [
        { name: "Regular", price: 120_000 },
        { name: "Front row", price: 350_000, quantity: 30, maxPerOrder: 4 },
      ],
      tags: ["music", "indie"],
    },
  },
  {
    host: 0,
    daysAhead: 12,
    hour: 8,
    buyers: [2],
    post: "The sketch walk is free, and beginners are welcome.",
    details: {
      name: "Old Town Sketch Walk",
      description: "Two hours of drawing old facades.",
      category: "Art",
      capacity: 60,
      venue: KOTA_TUA,
      tags: ["art", "walking"],
    },
  },
  {
    host: 1,
    daysAhead: 75,
    hour: 6,
    buyers: [3],
    post: "I tried the course this morning. The last hill is honest work.",
    details: {
      name: "Dago Forest Run",
      description: "Ten kilometres under the pines, with coffee at the end.",
      category: "Sports",
      capacity: 250,
      venue: DAGO,
      ticketTypes: [{ name: "Regular", price: 85_000 }],
      tags: ["running", "outdoor"],
    },
  },
  {
    host: 1,
    daysAhead: 20,
    hour: 16,
    buyers: [],
    details: {
      name: "Coffee Tasting for Friends",
      description: "Six beans from West Java.",
      category: "Food",
      capacity: 12,
      privacy: "FRIENDS_ONLY",
      venue: DAGO,
      tags: ["coffee"],
    },
  },
];

export const COMMENTS = ["Count me in.", "Is there parking for bicycles?"] as const;
