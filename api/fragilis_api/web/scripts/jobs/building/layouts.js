// Which fields of each kind of building show first, and in what words.

const DETAILING = {
  special: "Special moment frame",
  intermediate: "Intermediate moment frame",
  gravity: "Gravity loads only",
};
const HEIGHTS = { low: "1 to 3 storeys", mid: "4 to 7 storeys", high: "8 storeys or more" };
const CLASSES = Object.entries(DETAILING).flatMap(([detailing, words]) =>
  Object.entries(HEIGHTS).map(([height, storeys]) => [`rc-${detailing}-${height}`, `${words}, ${storeys}`]),
);

export const MASONRY = {
  weak: "Weak: hollow clay, 80 mm",
  medium: "Medium: hollow clay, 240 mm",
  strong: "Strong: hollow clay, 300 mm",
};

const more = "More about the building";
const SHARED = {
  joints: { options: { tied: "With ties", untied: "Without ties" } },
  bars: { label: "Kind of bars" },
  detailing: { options: DETAILING },
  hinge: {
    label: "Hinges",
    blank: "Automatic",
    hint: "Only degrading hinges lose strength, as ill-confined members do.",
  },
  damping: {
    label: "",
    hint: "",
    fields: {
      model: {
        hint: "With infill it is tuned to the first mode with and without the panels, and otherwise to the first two modes.",
      },
    },
  },
  materials: {
    label: "",
    hint: "",
    main: ["concrete_strength", "steel_strength"],
    more: "More about the materials",
    fields: {
      measured: {
        label: "Strengths are measured",
        hint: "Means from tests. Specified strengths lie below the mean.",
      },
    },
  },
};

export const CLASS = {
  more,
  main: ["class", "storeys", "bays"],
  fields: {
    ...SHARED,
    class: {
      label: "Class",
      options: Object.fromEntries(CLASSES),
      wide: true,
      hint: "These are bare frames. For infill, choose another way to describe it.",
    },
    storeys: { blank: "Sampled" },
    bays: { blank: "Sampled" },
    population: {
      label: "Sample many buildings of the class",
      hint: "If not, it is the one-bay frame of Singhal and Kiremidjian (1997), with only its materials sampled.",
    },
  },
};

export const TAXONOMY = {
  more,
  main: ["class", "country", "masonry"],
  fields: {
    ...SHARED,
    country: { suggestions: ["IT", "TR", "IN", "NP"] },
    masonry: { blank: "Sampled", options: MASONRY },
    storeys: { blank: "Sampled" },
    bays: { blank: "Sampled" },
    workmanship: { blank: "Sampled" },
  },
};

const isSeismic = ({ code, detailing }) => (code ? code !== "gravity-only" : detailing !== "gravity");

export const DESIGN = {
  more,
  main: [
    ...[
      "storeys",
      "bays",
      "storey_height",
      "first_storey_height",
      "bay_width",
      "frame_spacing",
      "code",
      "detailing",
      "zone",
    ],
    ...["lateral_force_coefficient", "materials", "infill"],
  ],
  fields: {
    ...SHARED,
    code: {
      label: "Design code",
      blank: "SEAOC 1990, with ACI 318-89",
      hint: "Each other code has its own detailing.",
    },
    storeys: { hint: "" },
    bays: { hint: "" },
    storey_height: { hint: "" },
    first_storey_height: { hint: "", blank: "The same" },
    detailing: { options: DETAILING, hint: "", when: ({ code }) => !code },
    zone: {
      label: "Seismic zone",
      hint: "A zone, or a ground acceleration in g. SEAOC has 1, 2A, 2B, 3 and 4; Turkey 1 to 4; India II to V.",
      blank: "Usual for the detailing",
      when: isSeismic,
    },
    lateral_force_coefficient: {
      hint: "In place of a zone: the design base shear over the weight, such as 0.07.",
      when: (design) => design.code && isSeismic(design),
    },
  },
};

const ONE_OR_EACH = { list: "Each its own, from the left" };
const members = (title, layout) => ({
  noun: "storey",
  item: {
    label: "Members",
    options: { ...ONE_OR_EACH, [title]: "All alike" },
    first: title,
    branches: { [title]: layout, list: { noun: "member", item: layout } },
  },
});
const diameter = { hint: "With a unit, such as 25 mm, or as a US size, such as #9." };
const bars = { fields: { diameter } };
const SECTION = {
  main: ["width", "depth", "bars", "top", "bottom", "hoops"],
  fields: {
    ...{ width: { unit: "mm" }, depth: { unit: "mm" }, bars, top: bars, bottom: bars, side: bars },
    hoops: { main: ["diameter", "spacing"], fields: { diameter, spacing: { unit: "mm" } } },
  },
};
const STRENGTH = { main: ["EI", "EA", "yield_moment"] };
const GEOMETRY = ["storey_heights", "bay_widths", "floor_masses"];
const HIDDEN = { hidden: true };

/** The storeys and the members are in tables, which take the place of `storey_heights`. */
export const SECTIONS = {
  more,
  main: ["bay_widths", "storey_heights", "materials", "infill"],
  fields: { ...SHARED, floor_masses: HIDDEN, columns: HIDDEN, beams: HIDDEN },
};

export const MEMBERS = {
  more,
  main: [...GEOMETRY, "dead_loads", "materials", "infill", "columns", "beams"],
  fields: { ...SHARED, columns: members("SectionSpec", SECTION), beams: members("SectionSpec", SECTION) },
};

export const PROPERTIES = {
  more,
  main: [...GEOMETRY, "columns", "beams", "panels"],
  fields: {
    ...SHARED,
    columns: members("ColumnProperties", STRENGTH),
    beams: members("BeamProperties", { main: ["EI", "yield_moment"] }),
    panels: {
      label: "Infill panels",
      noun: "panel",
      item: { fields: { stiffness: { hint: "Before it cracks." } } },
    },
  },
};
