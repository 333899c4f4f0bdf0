for (const film of document.querySelectorAll(".film")) {
  const moments = film.querySelectorAll(".moment");
  const [button, slider, caption] = film.querySelector(".controls").children;
  let timer = null;

  const show = (number) => {
    slider.value = number;
    moments.forEach((moment, own) => (moment.hidden = own !== number));
    caption.value = moments[number].alt;
  };
  const stop = () => {
    clearInterval(timer);
    timer = null;
    button.setAttribute("aria-pressed", "false");
  };
  slider.addEventListener("input", () => {
    stop();
    show(slider.valueAsNumber);
  });
  button.addEventListener("click", () => {
    if (timer) return stop();
    if (slider.value === slider.max) show(0);
    button.setAttribute("aria-pressed", "true");
    timer = setInterval(() => (slider.value === slider.max ? stop() : show(slider.valueAsNumber + 1)), 160);
  });
}
