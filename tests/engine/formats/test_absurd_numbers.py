"""Numbers that are well formed, but that no survey has."""

import json

import numpy as np
import pytest

from imageray import ImageRayError, formats, make_section, read
from pick_files import table_text
from segy_files import make_segy, velocities


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (path := tmp_path / "input").write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


def rsf(keys):
    return f"n1=101 n2=40 unit1=s {keys}\n\f\f\4".encode() + velocities().astype("<f4").tobytes()


@pytest.mark.parametrize(
    "row", ["Null value: 1e308", "Trace spacing: 1e308", "Trace spacing: 1e-30", "First sample: 1e308"]
)
def test_an_absurd_line_of_our_own_text_header_is_not_believed(tmp_path, saved, row):
    formats.write(own := tmp_path / "own.sgy", formats.read(make_segy(tmp_path / "a.sgy")))
    data = own.read_bytes()
    at = data.index(row.partition(":")[0].encode("cp037"))
    section = formats.read(saved(data[:at] + row.ljust(76).encode("cp037") + data[at + 76 :]))
    assert (section.axis.start, section.line.spacing) == (0, pytest.approx(25))


@pytest.mark.parametrize(
    ("keys", "option"), [("d1=1e-320", "interval"), ("d1=1e11", "interval"), ("d1=0.004 o1=-1e11", "start")]
)
def test_an_absurd_axis_is_asked_for(saved, keys, option):
    with pytest.raises(ImageRayError, match="cannot") as refusal:
        formats.read(path := saved(rsf(keys)))
    assert refusal.value.option == option
    assert formats.read(path, formats.ReadOptions(interval=4, start=0)).axis.step == 0.002


def test_rsf_numbers_that_outgrow_a_header_field_are_not_used(saved):
    section = formats.read(saved(rsf("d1=0.004 label2=cdp d2=2e9")))
    assert section.line.cdp.tolist() == list(range(1, 41))


@pytest.mark.parametrize("cdp", ["1e999", "-1e308", "1e30"])
def test_a_huge_cdp_is_a_null(saved, cdp):
    facts = formats.describe(saved(table_text() + f"{cdp} 100 1500\n"))
    assert (facts["first_cdp"], facts["last_cdp"]) == (105, 135)
    assert "blank or null" in json.dumps(facts, allow_nan=False)


def test_vanishing_times_do_not_upset_the_guess_of_columns(saved):
    with pytest.raises(ImageRayError, match=r"do not show which columns|different velocities"):
        formats.read(saved(table_text("", "{c} {t}e-300 {v}\n")))


def test_positions_off_any_map_are_refused(saved):
    rows = (f"1e20 {6e6 + 500 * i} 100 1500\n{1e20 + 1e5} {6e6 + 500 * i} 100 1500\n" for i in np.arange(3))
    with pytest.raises(ImageRayError, match="on no map"):
        formats.read(saved("X Y TWT Vrms\n" + "".join(rows)))


def test_seismic_unix_keys_without_any_list_are_refused(saved):
    with pytest.raises(ImageRayError, match="0 tnmo lists"):
        formats.read(saved("CDP;Time (s);V (tnmo=/s)\n105;tnmo=;1.575\n115;1.1;1.905\n"))


def test_binned_picks_whose_positions_are_partly_null_are_still_an_area(saved):
    rows = (
        f"{inline} {crossline} {-999.25 if inline == 19 else 500_000 + 50 * crossline} "
        f"{6_000_000 + 50 * inline} {pick}\n"
        for inline in (1, 10, 19)
        for crossline in (1, 10, 19)
        for pick in ("100 1550", "900 1950")
    )
    found = formats.read(saved("Inline Xline X Y TWT Vrms\n" + "".join(rows)))
    assert found.survey.spacing == pytest.approx((50, 50))
    assert len(found.time) == 18


def test_a_huge_sample_in_our_own_export_is_a_null_in_any_unit(tmp_path):
    values = np.full((5, 20), 2.0, np.float32)
    values[2, 7] = 1e37
    formats.write(own := tmp_path / "own.sgy", make_section(values, spacing=25, dz=10))
    found = read(own, velocity_unit="km/s").values
    assert np.array_equal(found, np.where(values == 2, 2000, np.nan), equal_nan=True)


def test_binned_picks_with_positions_on_one_inline_only_are_still_an_area(saved):
    rows = (
        f"{inline} {crossline} {500_000 + 50 * crossline} {6e6 if inline == 1 else -999.25} {pick}\n"
        for inline in (1, 10, 19)
        for crossline in (1, 10, 19)
        for pick in ("100 1550", "900 1950")
    )
    found = read(saved("Inline Xline X Y TWT Vrms\n" + "".join(rows)), spacing=50)
    assert set(found.inline) == {1, 10, 19}
