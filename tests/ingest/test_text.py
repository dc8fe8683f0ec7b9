import pytest

from ingest.text import decode


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(("Zürich Süd,Ω", e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
        *(("Tower,Latitude\nZürich 1,46.1", e) for e in ("utf-16-le", "utf-16-be")),
        ("Estação de Medição,46°10'", "cp1252"),
        ("Подстанция Северная,ток фазы А\n1,Защита от замыканий,0", "cp1251"),
        ("Подстанция Северная,ток фазы А\n1,Защита от замыканий,0", "cp866"),
        ("220kV线路,母线电压\n1,主变高压侧电流,保护动作", "gbk"),
        ("station,雇境超胳线路", "gbk"),
        ("station,서울 변전소 전류 전압", "cp949"),
        ("", "utf-8"),
    ],
)
def test_text_is_decoded_whatever_wrote_it(text, encoding):
    assert decode(text.encode(encoding)) == text


def test_utf_8_cut_inside_a_letter_stays_utf_8():
    assert decode("Süd, Süß".encode()[:-1]).startswith("Süd, Sü")


def test_one_stray_byte_does_not_spoil_utf_8():
    assert decode("Süd,Zürich,".encode() + b"\xb0").startswith("Süd,Zürich,")


def test_any_bytes_give_text():
    assert decode(bytes(range(256))).startswith("\0\1\2")
