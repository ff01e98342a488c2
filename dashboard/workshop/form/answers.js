// The expert's answers. Each is sent as it is given, in order, and kept on the device until the server has it.

const ADDRESS = `${location.pathname}/answers`;
const POLL_MS = 4000;
const RETRY_MS = 1500;
const TIMEOUT_MS = 20000;

const sameQuestion = (a, b) => a.kind === b.kind && a.first === b.first && a.second === b.second;

export class Answers {
  state = null;
  problem = "";
  isOffline = false;
  isWithdrawn = false;
  // Answers that came after their round had closed, since a round was last open.
  lateCount = 0;
  #unsent = recall();
  #wake = () => {};

  constructor(onChange) {
    this.onChange = onChange;
  }

  get unsentCount() {
    return this.#unsent.length;
  }

  of(kind) {
    return this.state.answers.filter((answer) => answer.kind === kind);
  }

  give(question, value) {
    this.problem = "";
    // The first may be on its way; a later one that this answer replaces need not be sent.
    const isReplaced = (each) => each.round === this.state.round && sameQuestion(each.answer, question);
    this.#unsent = this.#unsent.filter((each, index) => index === 0 || !isReplaced(each));
    this.#unsent.push({ round: this.state.round, answer: { ...question, value } });
    keep(this.#unsent);
    this.#showUnsent();
    this.onChange();
    this.#wake();
  }

  async run() {
    while (!this.isWithdrawn) {
      await this.#exchange(this.#unsent[0]);
      this.onChange();
      if (this.isOffline || (this.state && !this.#unsent.length)) {
        await new Promise((resume) => {
          this.#wake = resume;
          setTimeout(resume, this.isOffline ? RETRY_MS : POLL_MS);
        });
      }
    }
  }

  async #exchange(submission) {
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), TIMEOUT_MS);
    const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(submission) };
    let response, reply;
    try {
      response = await fetch(ADDRESS, { ...(submission && post), signal: deadline.signal });
      reply = await response.json();
      this.isOffline = response.status >= 500;
    } catch {
      this.isOffline = true;
    }
    clearTimeout(timer);
    if (this.isOffline) return;
    if (submission) {
      this.#unsent.shift();
      keep(this.#unsent);
    }
    if (response.ok) {
      if (this.state?.isOpen === false && reply.isOpen) this.problem = "";
      if (reply.isOpen) this.lateCount = 0;
      this.state = reply;
      this.#showUnsent();
      return;
    }
    this.problem = reply.problem;
    if (submission && response.status === 409) this.lateCount += 1;
    this.isWithdrawn = response.status === 404;
    // The screen shows an answer that was refused: fetch what is really stored.
    if (submission && !this.isWithdrawn) await this.#exchange();
  }

  #showUnsent() {
    for (const { round, answer } of this.#unsent) {
      if (round !== this.state.round) continue;
      const shown = this.state.answers.find((each) => sameQuestion(each, answer));
      if (shown) shown.value = answer.value;
    }
  }
}

// A browser may refuse storage; unsent answers then last as long as the page.
function recall() {
  try {
    return JSON.parse(localStorage.getItem(ADDRESS)) ?? [];
  } catch {
    return [];
  }
}

function keep(unsent) {
  try {
    if (unsent.length) localStorage.setItem(ADDRESS, JSON.stringify(unsent));
    else localStorage.removeItem(ADDRESS);
  } catch {
    // As in recall.
  }
}
