// Starts the page, and keeps the map, the details and the work list on one choice.

const TYPING_MILLISECONDS = 150;
const PRINT_SHARPNESS = 2.5;

const plan = new Plan(await readData());
const choice = {
  year: plan.years[0],
  scenario: 1,
  theme: "treatment",
  search: "",
  allYears: false,
  section: null,
};
const hint = [...byId("details").children];
const roadMap = plan.shapes && new RoadMap(plan, pick);
const workList = new WorkList(plan, (section) => {
  roadMap?.goTo(section);
  pick(section);
  byId(roadMap ? "map" : "details").scrollIntoView({ block: "nearest" });
});

function pick(section) {
  choice.section = section;
  roadMap?.show(choice);
  byId("details").replaceChildren(...(section === null ? hint : details(plan, choice)));
}

function choose(changes) {
  Object.assign(choice, changes);
  for (const select of document.querySelectorAll("[data-choice]")) {
    select.value = choice[select.dataset.choice];
  }
  byId("all-years").checked = choice.allYears;
  pick(choice.section);
  workList.show(choice);
}

for (const select of document.querySelectorAll("[data-choice]")) {
  const name = select.dataset.choice;
  select.onchange = () => {
    if (name === "theme") choose({ theme: select.value });
    else if (name === "year") choose({ year: Number(select.value), allYears: false });
    else choose({ scenario: Number(select.value) });
  };
}

let typing;
byId("search").value = "";
byId("search").oninput = ({ target }) => {
  clearTimeout(typing);
  typing = setTimeout(
    () => workList.show(Object.assign(choice, { search: target.value })),
    TYPING_MILLISECONDS,
  );
};
byId("all-years").onchange = ({ target }) =>
  workList.show(Object.assign(choice, { allYears: target.checked }));
byId("print").onclick = () => print();
addEventListener("beforeprint", () => {
  workList.write(MOST_PRINTED, true);
  roadMap?.draw(PRINT_SHARPNESS);
});
addEventListener("afterprint", () => workList.write(workList.limit));

choose({});
byId("needs-script").remove();
document.body.classList.add("ready");
