// The plan's data, and the few helpers that every part of the page uses.
// The files in this folder are joined into one module, in the order of SCRIPTS in page.py.

const NO_WORK = 0;
const LEFT_OUT = -1;
const [AS_ANNOUNCED, DROPPED, REPLACED, ADDED] = [0, 1, 2, 3];

const byId = (id) => document.getElementById(id);

/** Strings become text nodes, so users' text is never read as HTML. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function swatch(symbol, shape = "") {
  const made = element("i", { className: `swatch ${shape}` });
  made.classList.toggle("dashed", symbol.dashed);
  made.style.setProperty("--colour", symbol.colour);
  return made;
}

const whole = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 }).format;
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;

/** Lower case without accents, for searching. */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

async function readData() {
  const stored = JSON.parse(byId("plan-data").textContent);
  if (typeof stored !== "string") return stored;
  const packed = atob(stored);
  const bytes = new Uint8Array(packed.length).map((_, i) => packed.charCodeAt(i));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

class Plan {
  constructor(data) {
    Object.assign(this, data);
    this.count = data.sections.id.length;
    this.scenarios = new Map(data.scenarios.map((scenario) => [scenario.number, scenario]));
    this.unpacked = new Map();
    const decimals = data.moneyDecimals;
    this.amount = new Intl.NumberFormat("en-US", {
      minimumFractionDigits: decimals,
      maximumFractionDigits: decimals,
    }).format;
  }

  /** Every section's option, cost and condition reading in one year of one scenario. */
  outcome(scenario, year) {
    const node = this.scenarios.get(scenario).nodes[year - this.years[0]];
    if (!this.unpacked.has(node)) this.unpacked.set(node, this.unpack(node, scenario, year));
    return this.unpacked.get(node);
  }

  unpack(node, scenario, year) {
    const stored = this.nodes[node];
    const isAnnounced = node === this.scenarios.get(1).nodes[year - this.years[0]];
    const base = isAnnounced ? null : this.outcome(1, year);
    const option = base?.option.slice() ?? new Int32Array(this.count).fill(LEFT_OUT);
    const reading = base?.reading.slice() ?? new Int32Array(this.count).fill(LEFT_OUT);
    const cost = base?.cost.slice() ?? new Float64Array(this.count);
    const firm = new Uint8Array(this.count);
    let section = 0;
    stored.skips.forEach((skip, row) => {
      section += skip;
      option[section] = stored.option[row];
      firm[section] = stored.firm[row];
      reading[section] = stored.reading[row];
      cost[section] = stored.cost[row] / 10 ** (this.moneyDecimals + 2);
    });
    return {
      option,
      reading,
      cost,
      firm,
      budget: stored.budget,
      announced: base?.option ?? option,
    };
  }

  change({ option, announced }, section) {
    if (option[section] === announced[section]) return AS_ANNOUNCED;
    if (option[section] === NO_WORK) return DROPPED;
    return announced[section] === NO_WORK ? ADDED : REPLACED;
  }

  /** A section's name, project, district, reason or problem; empty where it has none. */
  text(column, section) {
    const { distinct, places } = this.sections.texts[column];
    return distinct[places[section]];
  }

  /** The plan file's sentence, with the currency beside its sums. */
  reason(section) {
    const [before, after] = this.money;
    const sums = /(would (?:cost|save) )(\d[\d.]*[kMBT]?)(?=[ ,])/g;
    return this.text("reason", section).replace(
      sums,
      (_, verb, amount) => verb + before + amount + after,
    );
  }

  has(column) {
    return this.sections.texts[column].distinct.some(Boolean);
  }

  title(section) {
    return this.text("name", section) || `Section ${this.sections.id[section]}`;
  }

  /** The sections that share this one's works, the longest first. */
  members(section) {
    if (!this.projects) {
      const { places, distinct } = this.sections.texts.project;
      const { metres } = this.sections;
      this.projects = distinct.map(() => []);
      places.forEach((place, s) => distinct[place] && this.projects[place].push(s));
      this.projects.forEach((members) => members.sort((a, b) => metres[b] - metres[a]));
    }
    const members = this.projects[this.sections.texts.project.places[section]];
    return members.length ? members : [section];
  }

  /** The mean by length of these sections' readings; on a scale of words, the first one's. */
  meanCondition(sections, readingOf) {
    const shown = sections.map((section) => this.condition(readingOf(section)));
    const metres = sections.map((section) => this.sections.metres[section]);
    const mean = sum(shown.map((text, i) => Number(text) * metres[i])) / sum(metres);
    return Number.isFinite(mean) ? mean.toFixed(shown[0].split(".")[1]?.length ?? 0) : shown[0];
  }

  isPlanned(section) {
    return this.sections.start[section] !== LEFT_OUT;
  }

  treatment(option) {
    return this.legends.treatment[option];
  }

  condition(reading) {
    return this.readings[reading][0];
  }

  /** 0 for poor, 1 for fair and 2 for good. */
  grade(reading) {
    return reading === LEFT_OUT ? LEFT_OUT : this.readings[reading][1];
  }

  price(amount) {
    return this.money[0] + this.amount(amount) + this.money[1];
  }

  length(metres) {
    const [name, size] = this.units.short;
    return `${whole(metres / size)}\u00a0${name}`;
  }

  /** The scenario in words, to follow a year; nothing where there is only one. */
  scenarioWords(scenario) {
    return this.scenarios.size > 1 ? ` (${this.scenarios.get(scenario).name})` : "";
  }
}
