import pytest

from ingest.text import decode, other_readings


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
        *((f"{name},R1", "cp1250") for name in ("Łódź Północ", "Přeštice", "Győr", "Braşov")),
        *((f"{name},R1", "cp1254") for name in ("Gölbaşı", "İkitelli", "Iğdır", "KEBAN ŞALT")),
        *((f"{name},R1", "cp1252") for name in ("Liège;Køge", "Þorlákshöfn", "Nº;mm³", "Besòs")),
        *((f"{name},R1", "gbk") for name in ("北京", "500kV上海站", "武汉凤凰山")),
        *((f"{name},R1", "big5") for name in ("台北變電所", "龍潭超高壓")),
        ("СИРИУС,R1", "cp1251"),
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


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Čechy Střed", "cp1250"), ("Šťáhlavy", "cp852"), ("Rīga", "cp1257"), ("서울", "cp949")],
)
def test_a_name_too_short_to_guess_is_among_its_other_readings(name, encoding):
    read = decode(name.encode(encoding))
    assert read != name
    assert name in other_readings(read)


def test_a_plain_name_reads_only_one_way():
    assert not other_readings("ALDER")
