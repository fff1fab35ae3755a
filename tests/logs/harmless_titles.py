"""Titles of columns that change nothing in a log or an I/O list, by the kind of cells that they hold."""


def _titles(text):
    return [title.strip() for title in text.split(",")]


CELLS = {
    "words": ["Novák", "ABC 12", "", "viz projekt", "NC", "Dvořák", "skříň 2"],
    "numbers": ["417", "100", "933", "250", "12", "0", "1000", "705"],
    "flags": ["ano", "ne", "ano", "", "1", "0"],
    "dates": ["2.3.2025", "17.11.2024 8:15:00", "", "1.1.2026"],
    "people": ["Novák", "602 123 456", ""],
    "progress": ["kvitováno", "nekvitováno", "Acknowledged"],
}
TITLES = {
    "words": _titles(
        """Technologický celek, Designed by, Escalation, Validated by, Operator, Obsluha, Jméno, Role, Owner,
        Poznámka, Note, Remarks, Projektant, Schválil, Approved by, Kontroloval,
        Quality inspector, Kontrola kvality, Connector, Konektor, Svorka, Terminal, Kabel, Cable, Žíla, Wire,
        Skříň, Cabinet, Stojan, Rack, Výkres, Drawing, Revize, Revision, Výrobce, Manufacturer, Dodavatel,
        Supplier, Umístění, Location, Zone, Pásmo, Kategorie, Category, Skupina, Group, Třída, Class,
        Technologie, Technological unit, Logic diagram, Logika, Logický celek, Delegate, Delegation,
        Signature, Assigned to, Signed by, Arbiter, Exhibit, Orbit, Habitat, Landscape, Fiscal year, Merit,
        Communication protocol, Komunikační karta, Způsob spojení, Error description, Popis chyby, Flagged by,
        Simulation name, Náhradní díl, Konečný uživatel, Platnost dokumentace, Měřítko výkresu, Swap part,
        Masking tape, Factory, Negotiated by, Polarita napájení, Subsystem, Workstation, Pracoviště, Směna,
        Shift, NS, Path, Item, Označení, Gain, Factor, Dopravna, Traťový úsek, Správce, Maintainer, Reason"""
    ),
    "numbers": _titles(
        """Priority, Priorita, Operator ID, User ID, Číslo obsluhy, Duration, Trvání, Doba trvání, Severity,
        Závažnost, Event ID, Kód události, Alarm number, Číslo hlášení, Train number, Číslo vlaku, Count,
        Počet, Speed, Rychlost, Teplota, Temperature, Latency [ms], Zpoždění ms, Scan time, Bit rate,
        Bitrate, Baud, Port, Slot, Karta, Card, Page, Strana, List, Sheet, Cena, Price, Délka kabelu,
        Cable length, Průřez, Subnet mask, Inventární číslo, Serial number, Session, Relace, Message length,
        Alarm limit, Limit value, Mezní hodnota, Hysteresis, Eng min, EU max, Km, Staničení, Level, Úroveň,
        Buffer offset, Error count, Počet chyb, Force, Síla, dt, Fiscal code, Escalation level, Decimal ID"""
    ),
    "flags": _titles(
        """Alarm inhibit, Inhibit, Kompletní, Complete, Validated, Acknowledged, Kvitováno, Acknowledged flag,
        Příznak kvitace, Archived, Archivovat, Printed, Tisk, Enabled, Active, Aktivní, Povoleno, Checked,
        Ověřeno, Tested, Odzkoušeno, Signed off, Assigned, Designed, Escalate, Masked alarm, Zapojeno,
        Connected to earth, Zálohováno, Redundant, Notify, Not used, Read only, Historian, Trend,
        Letní provoz, Náhradní zdroj, Safety related, Simulator tested, Logical check, Reinforced,
        Nekonečný"""
    ),
    "dates": _titles(
        """Valid from, Valid until, Platnost, Platnost od, Platnost do, Konec záruky, End time, Ack time,
        Čas kvitace, Datum revize, Last inspection, Created, Vytvořeno, Modified, Změněno, Installed"""
    ),
    "people": _titles("Kontakt, Kontaktní osoba, Contact"),
    "progress": _titles("Status, Stav, Stav kvitace, Ack state"),
}
HARMLESS = {title: CELLS[kind] for kind, titles in TITLES.items() for title in titles}
