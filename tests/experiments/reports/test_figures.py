import io
import itertools
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from scipy import stats

from experiments import figures
from experiments.reports.figures import cells
from experiments.reports.figures.panels import Panels
from mse import InputError


def texts_in(figure):
    image = io.StringIO()
    with mpl.rc_context({"svg.fonttype": "none"}):
        figure.savefig(image, format="svg")
    return [each.text for each in ElementTree.fromstring(image.getvalue()).findall(".//{*}text")]


def test_a_fan_is_the_median_and_single_replicates_of_the_store(loop):
    own = loop.dataset.isel(operating_model=0).sel(procedure="large", year=slice(1990, None))
    ratio = (own["spawning_biomass"] / own["bmsy"]).to_numpy()
    median, *singles = figures.trajectories(loop, procedures=["large"]).axes[0].lines[:4]
    assert list(median.get_xdata()) == list(range(1990, 2016))
    assert median.get_ydata() == pytest.approx(np.median(ratio, axis=0))
    assert np.array([each.get_ydata() for each in singles]) == pytest.approx(ratio[:3])


def test_a_fan_rests_on_the_first_complete_replicates(unfinished, monkeypatch):
    monkeypatch.setattr(cells, "MOST_REPLICATES", 4)
    figure = figures.trajectories(unfinished, "recruitment", history=0)
    own = unfinished.dataset["recruitment"].isel(operating_model=0).sel(procedure="small")
    expected = own.sel(replicate=[0, 2, 3, 6], year=slice(2010, None)).median("replicate")
    assert len(figure.axes) == 2
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx(expected.to_numpy())


def test_failures_are_drawn_in_their_years(failing):
    bars = figures.failures(failing).axes[0].patches
    assert [round(bar.get_center()[0]) for bar in bars if bar.get_height() == 1] == [2012, 2014]


def test_an_estimator_that_sees_a_quarter_too_much_lies_that_far_above_the_line(bias):
    points = figures.estimates(bias, procedures=["high"]).axes[0].collections[0].get_offsets()
    assert list(points[:, 1] / points[:, 0]) == pytest.approx([1.25] * 6)


def test_each_cell_of_a_grid_holds_its_own_procedures_value(reference_points):
    (panel,) = figures.grid(reference_points, "mean_catch").axes
    values = reference_points.table().query("metric == 'mean_catch'").set_index("procedure")
    rows, columns = ([t.get_text() for t in a.get_ticklabels()] for a in (panel.yaxis, panel.xaxis))
    assert (panel.get_ylabel(), panel.get_xlabel(), len(panel.texts)) == ("limit", "upper", 6)
    for text in panel.texts:
        x, y = map(int, text.get_position())
        name = f"dfo[limit={rows[y]}, upper={columns[x]}]"
        assert text.get_text() == f"{values.loc[name, 'value']:,.0f}"


def test_a_hopeful_estimator_fills_the_healthy_column_of_the_confusion(reference_points):
    for panel in figures.confusion(reference_points).axes:
        filled = {int(each.get_position()[0]) for each in panel.texts if each.get_text() != "0.0%"}
        assert [panel.get_xticklabels()[at].get_text() for at in filled] == ["healthy"]


def test_a_history_ends_at_the_fits_own_status(hake, sampled):
    for fit in (hake.fit, sampled.posterior):
        names = ["depletion", "b_over_bmsy", "f_over_fmsy"]
        for name, panel in zip(names, figures.history(fit, names).axes, strict=True):
            line = panel.lines[0].get_ydata()
            assert line[np.isfinite(line)][-1] == pytest.approx(fit.quantities[name])


def test_a_prior_is_drawn_as_its_density(hake):
    panels = {each.get_title("left"): each for each in figures.priors(hake.fit).axes}
    x, density = panels["natural_mortality, a year"].lines[0].get_data()
    expected = stats.lognorm(0.1, scale=0.23).pdf(x)
    assert density == pytest.approx(expected, abs=0.02 * expected.max())


def test_names_stay_text_in_titles_ticks_and_legends(loop, hostile):
    for draw in (figures.trade_off, figures.objectives, figures.zones):
        assert hostile in " ".join(filter(None, texts_in(draw(loop))))


@pytest.mark.parametrize("width", [4.2, 9])
def test_thirty_long_names_neither_overlap_nor_leave_the_figure(width):
    names = [f"ramp[reference=dynamic_b0, limit=0.{n}, upper=0.8]" for n in range(30)]
    figure = Panels(["one", "two"], rows=names)
    figure.keyed({name: figure.axes[0].plot(0, 0)[0] for name in names}).wrap(width)
    FigureCanvasAgg(figure).draw()
    texts = [*figure.axes[0].get_yticklabels(), *figure.legends[0].get_texts()]
    boxes = [each.get_window_extent() for each in texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_a_wrong_name_is_refused_with_the_right_one(loop):
    with pytest.raises(InputError, match=r"no procedure 'smal'.*small"):
        figures.kobe(loop, procedures=["smal"])
    with pytest.raises(InputError, match=r"no variable 'cach'.*catch"):
        figures.trajectories(loop, "cach")


@pytest.mark.slow
def test_drawing_needs_no_pyplot_and_changes_no_setting(loop):
    script = (
        "import sys, matplotlib, experiments as e; before = dict(dict.items(matplotlib.rcParams));"
        "assert e.figures.zones(e.Results(sys.argv[1]))._repr_png_()[1:4] == b'PNG';"
        "assert before == dict(dict.items(matplotlib.rcParams));"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script, loop.path], check=True)
