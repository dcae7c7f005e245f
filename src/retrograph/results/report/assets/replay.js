// The slider and its button, which move the picture through the history.

const REPLAY_SECONDS = 12;

class Replay {
  frame = null;

  constructor(view) {
    Object.assign(this, { view, slider: byId("slider"), button: byId("play") });
    this.slider.addEventListener("input", () => this.goTo(this.slider.valueAsNumber));
    this.button.addEventListener("click", () => (this.frame === null ? this.play() : this.pause()));
  }

  /** Stand at the end of the scene's clock. */
  reset() {
    this.slider.max = this.view.scene.steps;
    this.goTo(this.view.scene.steps);
  }

  goTo(step) {
    this.pause();
    this.show(step);
  }

  /** The count is of all edges, drawn or not. */
  show(step) {
    const { view, slider } = this;
    const { scene } = view;
    slider.value = step;
    view.now = scene.moment(step) + scene.slack;
    const [drawn, undrawn] = [view.arrived(scene.edges).length, scene.undrawn[step] ?? 0];
    const edges = `${whole(drawn + undrawn)} of ${counted(scene.group.total, "edge")}${undrawn ? `, ${whole(drawn)} drawn` : ""}`;
    byId("moment").textContent = slider.ariaValueText = `By ${scene.momentText(scene.moment(step))}: ${edges}`;
    view.redraw();
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    this.button.textContent = "Play";
  }

  /** Dates pass evenly. Ranks go with the square of time, which lingers on the beginning. */
  play() {
    const { steps, dated } = this.view.scene;
    const power = dated ? 1 : 2;
    const start = ((this.slider.valueAsNumber % steps) / steps) ** (1 / power);
    const [began, duration] = [performance.now(), 1000 * Math.min(REPLAY_SECONDS, steps)];
    const advance = () => {
      const share = Math.min(1, start + (performance.now() - began) / duration);
      this.show(Math.floor(share ** power * steps + 1e-9));
      if (share < 1) this.frame = requestAnimationFrame(advance);
      else this.pause();
    };
    this.button.textContent = "Pause";
    advance();
  }
}
