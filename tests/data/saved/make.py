"""Has LibreOffice save the fixtures in this folder. Run it with a Python that has LibreOffice's `uno`."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import uno
from com.sun.star.beans import NamedValue, PropertyValue
from com.sun.star.connection import NoConnectException

FILTERS = {"xlsx": "Calc MS Excel 2007 XML", "xls": "MS Excel 97", "ods": "calc8"}
SOUND = {
    "settings": [["setting", "value"], ["model", '="ship"&"ping"']],
    "sources": [["Supply in 2030"], [], ["source", "Supply (t)", "capacity", "open"],
                ["①港", "=4+6", '=""', "=TRUE()"], ["7", "20.5", "=B5*2", "no"], ["Total", "=SUM(B4:B5)"]],
    "destinations": [["destination", "demand"], ["old  town", "5"], ["'01", "8"]],
    "costs": [["source", "destination", "cost"], ["①港", "old  town", "2"], ["", "'01", "2"],
              ["'7", "'01", "50%"]],
}  # fmt: skip
FAULTY = SOUND | {
    "destinations": [["destination", "demand"], ["old  town", "=1/0"], ["'01", "=#REF!"], ["2024-01-02", "1"]]
}


def options(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def save(desktop, name, sheets, password=None):
    document = desktop.loadComponentFromURL("private:factory/scalc", "_blank", 0, options(Hidden=True))
    for position, (title, rows) in enumerate(sheets.items()):
        document.Sheets.insertNewByName(title, position)
        sheet = document.Sheets.getByName(title)
        for row, cells in enumerate(rows):
            for column, typed in enumerate(cells):
                sheet.getCellByPosition(column, row).FormulaLocal = typed
    costs = document.Sheets.getByName("costs")
    costs.getCellRangeByName("A2:A3").merge(True)
    costs.Annotations.insertNew(costs.getCellRangeByName("C1").CellAddress, "a comment")
    costs.Columns.getByIndex(2).CellBackColor = 0xFFFF00
    for suffix, kind in FILTERS.items():
        path = Path(__file__).resolve().with_name(f"{name}.{suffix}")
        extra = {"Password": password} if password else {}
        if password and suffix == "xlsx":  # this filter ignores a plain Password
            secrets = NamedValue("OOXPassword", password), NamedValue("CryptoType", "Standard")
            extra = {"EncryptionData": uno.Any("[]com.sun.star.beans.NamedValue", secrets)}
        document.storeToURL(path.as_uri(), options(FilterName=kind, **extra))
    document.close(True)


def connect(address):
    resolver = uno.getComponentContext().ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    for _ in range(60):
        try:
            context = resolver.resolve(f"uno:{address};StarOffice.ComponentContext")
            return context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        except NoConnectException:
            time.sleep(0.5)
    raise SystemExit("LibreOffice did not start")


if __name__ == "__main__":
    address = f"pipe,name=fixtures{os.getpid()};urp"
    with tempfile.TemporaryDirectory() as profile:
        command = ["soffice", "--headless", f"-env:UserInstallation={Path(profile).as_uri()}"]
        with subprocess.Popen([*command, f"--accept={address}"]):
            desktop = connect(address)
            try:
                save(desktop, "sound", SOUND)
                save(desktop, "faulty", FAULTY)
                save(desktop, "locked", SOUND, password="example")
            finally:
                desktop.terminate()
