from io import StringIO

import numpy as np
import pandas as pd
import pytest

from misobeam.core.files.channels import ChannelFile
from misobeam.core.files.tables import sheet
from misobeam.core.files.tables.cells import Dialect, parse_number
from misobeam.core.files.tables.kernels.block_parser import parse_block
from support import CASES, DATA, gaussian, seeds

H = CASES["paper size"]["channels"]
LONG = (DATA / "channels" / "long.csv").read_text()
HEADER, *BODY = LONG.splitlines()
PLACES = list(np.ndindex(H.shape))


def read(text, encoding="utf-8", **options):
    return ChannelFile(text.encode(encoding), "table.csv").read(**options).channels


def lines(*rows):
    return "\n".join(rows)


def per_link(cell, delimiter=","):
    return lines(*(delimiter.join(cell(complex(h)) for h in link) for link in H.reshape(9, 4)))


MATLAB = per_link(lambda h: f"{h.real}{h.imag:+}i")
FRAME = pd.DataFrame(H.reshape(9, 4))
FORMS = {
    "semicolons and decimal commas": LONG.replace(",", ";").replace(".", ","),
    "tabs": LONG.replace(",", "\t"),
    "spaces and a commented header": "# " + LONG.replace(",", "  "),
    "capitals": LONG.upper(),
    "column order": lines(*(",".join(line.split(",")[::-1]) for line in LONG.splitlines())),
    "row order": lines(HEADER, *BODY[::-1]),
    "blank rows": LONG.replace("\n", "\r\n,,,,\r\n\r\n"),
    "title": lines("Measured channels, 2026", "", LONG),
    "quoted": lines(
        *(",".join(f'"{c.replace(".", ",")}"' for c in row.split(",")) for row in LONG.splitlines())
    ),
    "from zero": lines("bs,ue,k,value", *(f"{j},{i},{k},{H[j, i, k]}" for j, i, k in PLACES)),
    "a row of units": lines(HEADER, "-,-,-,V/V,V/V", *BODY),
    "fenced": lines("```csv", LONG, "```"),
    "a+bi": MATLAB,
    "remarks": lines("a1,a2,a3,a4,notes", MATLAB.replace("\n", ",line of sight\n", 2)),
    "a+bi with decimal commas": MATLAB.replace(",", ";").replace(".", ","),
    "+-": per_link(lambda h: f"({h.real}+{h.imag}j)", " "),
    "spaced": per_link(lambda h: f"{h.real} {'+-'[h.imag < 0]} {abs(h.imag)}i", "   "),
    "(re,im)": per_link(lambda h: f"({h.real},{h.imag})", " "),
    "(re, im) between commas": per_link(lambda h: f"({h.real}, {h.imag})", ", "),
    "quoted (re,im)": per_link(lambda h: f'"({h.real},{h.imag})"', ";"),
    "Julia": per_link(lambda h: f"{h.real} {'+-'[h.imag < 0]} {abs(h.imag)}im", " "),
    "Julia with tabs": per_link(lambda h: f"{h.real}f0 {'+-'[h.imag < 0]} {abs(h.imag)}f0im", "\t"),
    "a+jb": per_link(lambda h: f"{h.real} {'+-'[h.imag < 0]} j{abs(h.imag)}"),
    "I and Q": LONG.replace("real,imag", "I,Q"),
    "in-phase and quadrature": LONG.replace("real,imag", "In-phase [V],Quadrature [V]"),
    "I and Q by antenna": lines(
        ",".join(f"Q{k},I{k}" for k in range(4)), per_link(lambda h: f"{h.imag},{h.real}")
    ),
    "named stations": lines(
        "from,to,k,h", *(f"BS{j},UE {i},{k},{H[j, i, k]}" for j, i, k in PLACES)
    ),
    "a radio channel": lines(f"channel,{HEADER}", *(f"36,{row}" for row in BODY)).replace(
        "real,imag", "i,q"
    ),
    "stray columns": lines(
        "snr,h1,h2,h3,h4,site,foo", *(f"3.5,{row},roof,2.5" for row in MATLAB.splitlines())
    ),
    "pandas": FRAME.to_csv(),
    "pandas through a spreadsheet": FRAME.to_csv().replace(",0,1,", ",0E+00,1.0,", 1),
    "pandas without an index": FRAME.to_csv(index=False),
    "pandas without a header": FRAME.to_csv(header=False),
    "pandas twice": pd.read_csv(StringIO(FRAME.to_csv())).to_csv(),
    "pandas with a named index": FRAME.rename_axis("link").to_csv(sep="\t"),
    "pandas with two indices": FRAME.set_index(
        pd.MultiIndex.from_product([range(3)] * 2, names=["tx", "rx"])
    ).to_csv(),
    "R": lines(
        '"V1" "V2" "V3" "V4"',
        *(f'"{n}" {row}' for n, row in enumerate(MATLAB.replace(",", " ").splitlines(), 1)),
    ),
    "a title as wide as the table": lines("# channel matrix for results", MATLAB.replace(",", " ")),
    "headed": lines("My channels", "a1,a2,a3,a4", MATLAB),
    "row numbers": lines(",0,1,2,3", *(f"{n},{row}" for n, row in enumerate(MATLAB.splitlines()))),
    "labelled": lines(
        *(f"h{n // 3 + 1}{n % 3 + 1},{row}" for n, row in enumerate(MATLAB.splitlines()))
    ),
    "indexed": lines(
        "tx,rx,a,b,c,d", *(f"{n // 3},{n % 3},{row}" for n, row in enumerate(MATLAB.splitlines()))
    ),
    "paired columns": lines(
        ",".join(f"re{k},im{k}" for k in range(4)), per_link(lambda h: f"{h.real},{h.imag}")
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_the_same(form):
    reading = ChannelFile(FORMS[form].encode(), "table.csv").read()
    np.testing.assert_array_equal(reading.channels, H)
    assert reading.ambiguities == []


@pytest.mark.parametrize("form", FORMS)
def test_cell_by_cell_reads_what_the_quick_parser_does(form, monkeypatch):
    quick = read(FORMS[form])
    monkeypatch.setattr(sheet, "parse_block", lambda *_: None)
    np.testing.assert_array_equal(read(FORMS[form]), quick)


@seeds(5)
def test_the_quick_parser_takes_no_cell_that_the_plain_one_would_not(seed):
    rng, taken = np.random.default_rng(seed), 0
    for _ in range(2000):
        cell = "".join(rng.choice([*"1205.,+-eij()_ d", "inf", "nan", "im"], rng.integers(1, 7)))
        if (block := parse_block([f"{cell};1"], Dialect(";", False), 2, [0])) is not None:
            plain, taken = parse_number(cell.strip()), taken + 1
            assert (block.item(), type(block.item())) == (plain, type(plain)), cell
    assert taken > 100


@pytest.mark.parametrize(
    ("headings", "size", "turn"),
    [
        ("magnitude,phase_deg", abs, np.degrees),
        ("Amplitude,Phase (rad)", abs, float),
        ("|h|,angle [°]", abs, np.degrees),
        ("abs,arg", abs, float),
        ("mag,phase", abs, np.degrees),
        ("mag_dB,phaseDeg", lambda h: 20 * np.log10(abs(h)), np.degrees),
        ("gain_dB,phase_rad", lambda h: 20 * np.log10(abs(h)), float),
        ("S21 (dB),S21 (deg)", lambda h: 20 * np.log10(abs(h)), np.degrees),
        ("|h|^2,phase", lambda h: abs(h) ** 2, float),
    ],
)
def test_magnitude_and_phase(headings, size, turn):
    def cells(h):
        return f"{size(h)},{turn(np.angle(h))}"

    rows = (f"{j},{i},{k},{cells(H[j, i, k])}" for j, i, k in PLACES)
    by_antenna = ",".join(headings.replace(",", f" {k},") + f" {k}" for k in range(4))
    for text in (lines(f"tx,rx,antenna,{headings}", *rows), lines(by_antenna, per_link(cells))):
        reading = ChannelFile(text.encode(), "polar.csv").read()
        np.testing.assert_allclose(reading.channels, H)
        assert reading.ambiguities == []


@pytest.mark.parametrize("options", [{}, {"index": False}, {"header": False}])
@pytest.mark.parametrize("shape", [(2, 2, 1), (2, 2, 3), (3, 3, 2), (3, 3), (2, 2), (5, 5)])
def test_real_frames_lose_their_header_and_index(options, shape):
    real = np.random.default_rng(1).normal(size=shape)
    text = pd.DataFrame(real.reshape(-1, shape[-1])).to_csv(**options)
    np.testing.assert_array_equal(read(text).reshape(shape), real)


def test_a_spreadsheets_letters_are_no_names():
    wide = gaussian(np.random.default_rng(0), 4, 20)
    text = pd.DataFrame(wide, columns=[*"ABCDEFGHIJKLMNOPQRST"]).to_csv(index=False)
    np.testing.assert_array_equal(read(text), wide.reshape(2, 2, 20))


def test_a_column_of_draws_is_an_axis():
    rows = [f"{0.5 * d},{j},{i},{k},{(d + 1) * H[j, i, k]}" for d in (1, 0) for j, i, k in PLACES]
    text = lines("time,tx,rx,antenna,h", *rows)
    np.testing.assert_array_equal(read(text, draws=True), [H, 2 * H])
    with pytest.raises(ValueError, match='2 draws; pass axes="0,tx,rx,antenna"'):
        read(text)


def test_a_table_of_many_blocks():
    many = gaussian(np.random.default_rng(0), 8, 8, 300)
    rows = [f"{j},{i},{k},{h.real},{h.imag}" for (j, i, k), h in np.ndenumerate(many)]
    np.testing.assert_array_equal(read(lines(HEADER, *rows[9000:], HEADER, *rows[:9000])), many)
    with pytest.raises(ValueError, match="line 19201, column 5: 'x'"):
        read(lines(HEADER, *rows[:-1], "7,7,299,0,x"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(encoding):
    np.testing.assert_array_equal(read(lines("Kanäle", LONG), encoding), H)


def test_a_square_table_is_one_antenna_unless_it_can_be_a_row_per_link():
    assert read("1.5,2\n3,4").shape == (2, 2, 1)
    four = lines(*["0.5,2.5,3.5,4.5"] * 4)
    assert read(four).shape == (2, 2, 4)
    assert read(four, axes="tx,rx").shape == (4, 4, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines(HEADER, *BODY[:5], *BODY[6:]), "tx 1, rx 2, antenna 2 is missing"),
        (lines(HEADER, *BODY, BODY[4]), "tx 1, rx 2, antenna 1 is repeated, on lines 6 and 38"),
        (lines(HEADER, "1,1,1,NaN,0", *BODY[1:]), "line 2, column 4: 'NaN' is not a finite"),
        (lines(HEADER, "1,1,1,,0", *BODY[1:]), "line 2, column 4: the value is missing"),
        (lines(HEADER, "1.5,1,1,0,0"), "'1.5' is not an index"),
        (lines(HEADER, "99999999,1,1,0,0"), "not an index from 0 to 1024"),
        (LONG.replace(".", ","), "7 values under 5 headings"),
        (LONG.replace("real,imag", "magnitude,phase"), "needs the columns real and imag"),
        (lines("tx,rx,antenna,real", "1,1,1,0.5"), "needs the columns real and imag"),
        (lines(HEADER, "1,1,1,(0.5),0"), "write a negative number with a minus sign"),
        (MATLAB.replace("\n", ",n/a\n") + ",n/a", "column 5: 'n/a' is not a finite"),
        ('{"format": "misobeam-scenario"}', "open a scenario with load_scenario"),
        (lines(*BODY), "add the header tx,rx,antenna"),
        (lines(*MATLAB.splitlines()[1:]), "8 rows of numbers.*missing or repeated"),
        (lines("h1,h2,h3,h4,h5", MATLAB), "column 5, 'h5', has no values"),
        ("#DIV/0!,0.5,1\n2,3.5,4\n5,6,7.5", "line 1, column 1: '#DIV/0!'"),
        ("tx,rx,antenna,mag,phase\n1,1,1,0.5,", "line 2, column 5: the value is missing"),
        ("ue,pci,loss_dB\n7,30,1.5\n7,40,2\n9,30,3\n9,40,4", "name them tx and rx"),
        (MATLAB + ",1", "line 9 has 5 values"),
        (MATLAB.replace("i", "x", 1), "line 1, column 1"),
        ("0,512\n1,250\n0,125\n2,500", "decimal comma, or two numbers"),
        ("nothing to see", "no rows of numbers"),
        ("\x01\x02\x03", "not a MATLAB, NumPy or text file"),
    ],
    ids=lambda value: value[-25:],
)
def test_problems_are_named_by_their_place(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
