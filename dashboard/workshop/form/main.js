// Which screen is shown, and the line that says whether everything is saved.

import { Answers } from "./answers.js";
import { el, heading } from "./dom.js";
import { aircraftOf, gridScreen, pairScreen, ratingScreen } from "./questions.js";
import { doneScreen, reviewScreen, waitingScreen, welcomeScreen } from "./review.js";

const SCREENS = {
  welcome: welcomeScreen,
  pair: pairScreen,
  grid: gridScreen,
  rating: ratingScreen,
  review: reviewScreen,
  done: doneScreen,
};
const CONTROLS = "button, select, textarea";

const main = document.querySelector("main");
const answers = new Answers(draw);
let place = null;
let drawn = "";

function whereLeft() {
  const pairs = answers.of("pair");
  const openPair = pairs.findIndex((question) => question.value === null);
  const openRating = answers.of("rating").find((question) => question.value === null);
  if (answers.of("finished")[0].value) return { screen: "done" };
  if (pairs.every((question) => question.value === null)) return { screen: "welcome" };
  if (openPair >= 0) return { screen: "pair", index: openPair };
  if (openRating) return { screen: "rating", index: aircraftOf(answers).indexOf(openRating.first) };
  return { screen: "review" };
}

function go(target) {
  const isNewScreen = target.screen !== place.screen || target.index !== place.index;
  place = { ...target, round: answers.state.round };
  draw();
  if (isNewScreen) {
    main.querySelector("h1").focus({ preventScroll: true });
    scrollTo(0, 0);
  }
}

function savingText() {
  if (answers.isOffline) return answers.unsentCount ? `No connection: ${answers.unsentCount} to send` : "No connection";
  if (answers.unsentCount) return "Saving…";
  return answers.state?.isOpen && !answers.problem ? "All saved" : "";
}

function draw() {
  Object.assign(document.querySelector("#saving"), { textContent: savingText(), className: answers.isOffline ? "offline" : "" });
  Object.assign(document.querySelector("#problem"), { textContent: answers.problem, hidden: !answers.problem });
  const { state } = answers;
  if (answers.isWithdrawn) return main.replaceChildren(heading("This link does not open a form"));
  if (!state) return;
  if (state.isOpen && place?.round !== state.round) place = { ...whereLeft(), round: state.round };
  // The aircraft type on the screen may have been deleted from the study.
  if (place?.screen === "rating" && place.index >= aircraftOf(answers).length) place = { ...whereLeft(), round: state.round };
  // Redrawing loses a tap under way and closes lists, so it happens only when what the screen shows has changed.
  const review = ["review", "done"].includes(place?.screen) ? state.review : null;
  const delivery = [answers.lateCount, place?.screen === "done" && answers.unsentCount > 0];
  const shown = JSON.stringify([place, delivery, state.name, state.isOpen, review, state.answers?.filter((each) => each.kind !== "note")]);
  if (shown === drawn) return;
  drawn = shown;
  const focused = [...main.querySelectorAll(CONTROLS)].indexOf(document.activeElement);
  const scrolled = main.querySelector(".scroller")?.scrollLeft ?? 0;
  main.replaceChildren(el("div", {}, ...(state.isOpen ? SCREENS[place.screen] : waitingScreen)(answers, place, go)));
  main.querySelector(".scroller")?.scrollTo(scrolled, 0);
  main.querySelectorAll(CONTROLS)[focused]?.focus({ preventScroll: true });
}

answers.run();
