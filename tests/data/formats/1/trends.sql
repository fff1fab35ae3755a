BEGIN TRANSACTION;
CREATE TABLE figure (
        crossing TEXT, day INTEGER, metric TEXT, barrier TEXT,
        samples INTEGER NOT NULL, low REAL NOT NULL, typical REAL NOT NULL, high REAL NOT NULL,
        PRIMARY KEY (crossing, day, metric, barrier)
    ) WITHOUT ROWID;
CREATE TABLE progress (id INTEGER PRIMARY KEY CHECK (id = 1), body TEXT NOT NULL);
INSERT INTO "progress" VALUES(1,'{"journal":"fc5ed120","result":9,"event":0,"supplies":{"by_crossing":{},"next_hour":0}}');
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
CREATE TABLE violation (
        finding TEXT, crossing TEXT, rule TEXT NOT NULL, priority INTEGER NOT NULL, time INTEGER NOT NULL,
        PRIMARY KEY (finding, crossing)
    ) WITHOUT ROWID
    ;
INSERT INTO "violation" VALUES('6addcf0235dcb719','P3376','late-warning',2,1772430601000000000);
INSERT INTO "violation" VALUES('6f38ad85b39bcc58','P3376','short-warning',1,1772430634920000000);
COMMIT;
PRAGMA user_version = 1;
