BEGIN TRANSACTION;
CREATE TABLE figure (
        crossing TEXT, day INTEGER, metric TEXT, barrier TEXT,
        samples INTEGER NOT NULL, low REAL NOT NULL, typical REAL NOT NULL, high REAL NOT NULL,
        PRIMARY KEY (crossing, day, metric, barrier)
    ) WITHOUT ROWID;
CREATE TABLE known_point (point TEXT PRIMARY KEY, known INTEGER NOT NULL) WITHOUT ROWID;
INSERT INTO "known_point" VALUES('BC5-J1.occupied',1);
INSERT INTO "known_point" VALUES('BC5-J2.occupied',1);
INSERT INTO "known_point" VALUES('P3376.warning',1);
CREATE TABLE observed (
        crossing TEXT, since INTEGER, until INTEGER, PRIMARY KEY (crossing, since)
    ) WITHOUT ROWID;
INSERT INTO "observed" VALUES('P3376',1772427600000000000,1772431790000000000);
INSERT INTO "observed" VALUES('P3376',1772431820000000000,NULL);
CREATE TABLE passage (
        crossing TEXT, id TEXT, ended INTEGER NOT NULL, day INTEGER NOT NULL, trains INTEGER,
        violating INTEGER, undetermined INTEGER, closures INTEGER, closed_s REAL, longest_closure_s REAL,
        PRIMARY KEY (crossing, id)
    ) WITHOUT ROWID;
INSERT INTO "passage" VALUES('P3376','4b03936949756dbf',1772428261700000000,739677,1,0,0,1,61.1,61.1);
INSERT INTO "passage" VALUES('P3376','5c50acf21f5b097f',1772430639620000000,739677,1,1,0,1,33.12,33.12);
INSERT INTO "passage" VALUES('P3376','9c5e4774f98a0bfa',1772431839620000000,739677,1,0,1,0,0.0,0.0);
INSERT INTO "passage" VALUES('P3376','c62bac2edfa8f1db',1772429439620000000,739677,1,0,0,1,38.82,38.82);
CREATE TABLE progress (id INTEGER PRIMARY KEY CHECK (id = 1), body TEXT NOT NULL);
INSERT INTO "progress" VALUES(1,'{"journal":"287ff0ae","result":9,"event":31,"supplies":{"by_crossing":{},"next_hour":1772434800000000000},"times_undone":0}');
CREATE TABLE sample (
        crossing TEXT, day INTEGER, metric TEXT, barrier TEXT, origin TEXT, value REAL NOT NULL,
        PRIMARY KEY (crossing, day, metric, barrier, origin)
    ) WITHOUT ROWID;
INSERT INTO "sample" VALUES('P3376',739677,'closure','','4b03936949756dbf',61.1);
INSERT INTO "sample" VALUES('P3376',739677,'closure','','5c50acf21f5b097f',33.12);
INSERT INTO "sample" VALUES('P3376',739677,'closure','','c62bac2edfa8f1db',38.82);
INSERT INTO "sample" VALUES('P3376',739677,'margin','','4b03936949756dbf',22.123);
INSERT INTO "sample" VALUES('P3376',739677,'margin','','5c50acf21f5b097f',-5.442);
INSERT INTO "sample" VALUES('P3376',739677,'margin','','c62bac2edfa8f1db',0.258);
CREATE TABLE traffic (
        day INTEGER, crossing TEXT, trains INTEGER, violating INTEGER,
        undetermined INTEGER, closures INTEGER, closed_s REAL, longest_closure_s REAL,
        PRIMARY KEY (day, crossing)
    ) WITHOUT ROWID;
CREATE TABLE violation (
        finding TEXT, crossing TEXT, rule TEXT NOT NULL, priority INTEGER NOT NULL, time INTEGER NOT NULL,
        PRIMARY KEY (finding, crossing)
    ) WITHOUT ROWID
    ;
INSERT INTO "violation" VALUES('6addcf0235dcb719','P3376','late-warning',1,1772430601000000000);
INSERT INTO "violation" VALUES('6f38ad85b39bcc58','P3376','short-warning',1,1772430634920000000);
CREATE INDEX violation_by_time ON violation (time, rule, priority);
COMMIT;
PRAGMA user_version = 3;
