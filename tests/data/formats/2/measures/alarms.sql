BEGIN TRANSACTION;
CREATE TABLE alarm (id TEXT PRIMARY KEY, time INT NOT NULL, open INT NOT NULL, body TEXT NOT NULL);
INSERT INTO "alarm" VALUES('959d0504ca200c2b',1772427600000000000,0,'{"id":"959d0504ca200c2b","rule":"no-warning","subject":"P3376","detail":"","priority":1,"title":{"en":"No warning","cs":"Jízda bez výstrahy"},"message":{"en":"The warning lasted 28.4 s of 33.912 s.","cs":"Výstraha trvala 28,4 s z 33,912 s."},"time":"2026-03-02T05:00:00.000+00:00","finding":"no-warning/P3376/1772427600000000000","passage":"a","crossings":["P3376"],"lasting":false,"active":false,"cleared":"2026-03-02T05:01:00.000+00:00","acknowledged":true,"acknowledgement":{"by":"novak","time":"2026-03-02T05:01:00.000+00:00","note":""},"open":false,"suppressed":null,"suppressed_until":null,"in_maintenance":false,"group":"no-warning/P3376/","count":1,"previous":null,"announced":"2026-03-02T05:00:00.000+00:00","escalated_to":[],"recorded":true,"expires":null,"doubted":false,"returned":null,"faults":["1"],"action":{"en":"Ask the driver what happened. Order trains to run with caution, and call the maintainer at once.","cs":"Ověřte situaci u strojvedoucího. Další vlaky zpravujte rozkazem Op a ihned volejte údržbu."},"gravity":100}');
INSERT INTO "alarm" VALUES('f204ee50255f058e',1772427600000000000,0,'{"id":"f204ee50255f058e","rule":"short-warning","subject":"P1","detail":"","priority":1,"title":{"en":"Short warning","cs":"Krátká výstraha"},"message":{"en":"The warning lasted 28.4 s of 33.912 s.","cs":"Výstraha trvala 28,4 s z 33,912 s."},"time":"2026-03-02T05:00:00.000+00:00","finding":"short-warning/P1/1772427600000000000","passage":null,"crossings":["P1"],"lasting":false,"active":false,"cleared":"2026-03-02T05:01:00.000+00:00","acknowledged":true,"acknowledgement":{"by":"novak","time":"2026-03-02T05:01:00.000+00:00","note":""},"open":false,"suppressed":null,"suppressed_until":null,"in_maintenance":false,"group":"short-warning/P1/","count":1,"previous":null,"announced":"2026-03-02T05:00:00.000+00:00","escalated_to":[],"recorded":true,"expires":null,"doubted":false,"returned":null,"faults":["2"],"action":{"en":"Ask the driver what happened. Order trains to run with caution, and call the maintainer at once.","cs":"Ověřte situaci u strojvedoucího. Další vlaky zpravujte rozkazem Op a ihned volejte údržbu."},"gravity":101}');
CREATE TABLE audit (id TEXT PRIMARY KEY, time INT NOT NULL, body TEXT NOT NULL);
INSERT INTO "audit" VALUES('18f2e01776b3b875ef2bb4',1772427660000000000,'{"id":"18f2e01776b3b875ef2bb4","time":"2026-03-02T05:01:00.000+00:00","by":"novak","action":"acknowledge","target":"959d0504ca200c2b","note":"","detail":"no-warning/P3376/","crossings":["P3376"]}');
INSERT INTO "audit" VALUES('18f2e01776b4ef63e4a9b6',1772427660000000000,'{"id":"18f2e01776b4ef63e4a9b6","time":"2026-03-02T05:01:00.000+00:00","by":"novak","action":"acknowledge","target":"f204ee50255f058e","note":"","detail":"short-warning/P1/","crossings":["P1"]}');
INSERT INTO "audit" VALUES('18f2e017791f38abcde3e5',1772427660000000000,'{"id":"18f2e017791f38abcde3e5","time":"2026-03-02T05:01:00.000+00:00","by":"novak","action":"fault-told","target":"1","note":"","detail":"pohotovost","crossings":["P3376"]}');
INSERT INTO "audit" VALUES('18f2e0177a48894399d99e',1772427660000000000,'{"id":"18f2e0177a48894399d99e","time":"2026-03-02T05:01:00.000+00:00","by":"novak","action":"fault-measure","target":"1","note":"od vlaku 6104","detail":"caution-order","crossings":["P3376"]}');
INSERT INTO "audit" VALUES('18f2e0177b00e7c7354873',1772427660000000000,'{"id":"18f2e0177b00e7c7354873","time":"2026-03-02T05:01:00.000+00:00","by":"novak","action":"fault-told","target":"2","note":"","detail":"pohotovost","crossings":["P1"]}');
INSERT INTO "audit" VALUES('18f2e0177b996c2966b540',1772427660000000000,'{"id":"18f2e0177b996c2966b540","time":"2026-03-02T05:01:00.000+00:00","by":"novak","action":"fault-measure","target":"2","note":"od vlaku 6104","detail":"caution-order","crossings":["P1"]}');
INSERT INTO "audit" VALUES('18f2e0177c854d2877b8df',1772431260000000000,'{"id":"18f2e0177c854d2877b8df","time":"2026-03-02T06:01:00.000+00:00","by":"svoboda","action":"fault-close","target":"1","note":"","detail":"vadné relé; relé vyměněno","crossings":["P3376"]}');
CREATE TABLE audit_chain (seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, hash BLOB NOT NULL);
INSERT INTO "audit_chain" VALUES(1,'18f2e01776b3b875ef2bb4',X'8056552F6108B58AEAD61415CB16694B');
INSERT INTO "audit_chain" VALUES(2,'18f2e01776b4ef63e4a9b6',X'465DE1611D37EB1DC086352CAAC82191');
INSERT INTO "audit_chain" VALUES(3,'18f2e017791f38abcde3e5',X'0BE931D17B730BC1364A4695B8F8FA00');
INSERT INTO "audit_chain" VALUES(4,'18f2e0177a48894399d99e',X'1439D9A842DB26FD420753801C345A1B');
INSERT INTO "audit_chain" VALUES(5,'18f2e0177b00e7c7354873',X'1346FD24CF22604CE6E6D64BD7F15F8D');
INSERT INTO "audit_chain" VALUES(6,'18f2e0177b996c2966b540',X'E3877600C11F2347218D5044DA2D46F2');
INSERT INTO "audit_chain" VALUES(7,'18f2e0177c854d2877b8df',X'AB2D1E3823785035EF626EE85A8AE894');
CREATE TABLE audit_end (name TEXT PRIMARY KEY, seq INT NOT NULL, hash BLOB NOT NULL);
INSERT INTO "audit_end" VALUES('head',7,X'AB2D1E3823785035EF626EE85A8AE894');
CREATE TABLE concern (id TEXT, crossing TEXT, PRIMARY KEY (id, crossing)) WITHOUT ROWID;
INSERT INTO "concern" VALUES('18f2e01776b4ef63e4a9b6','P1');
INSERT INTO "concern" VALUES('18f2e0177b00e7c7354873','P1');
INSERT INTO "concern" VALUES('18f2e0177b996c2966b540','P1');
INSERT INTO "concern" VALUES('2','P1');
INSERT INTO "concern" VALUES('f204ee50255f058e','P1');
INSERT INTO "concern" VALUES('1','P3376');
INSERT INTO "concern" VALUES('18f2e01776b3b875ef2bb4','P3376');
INSERT INTO "concern" VALUES('18f2e017791f38abcde3e5','P3376');
INSERT INTO "concern" VALUES('18f2e0177a48894399d99e','P3376');
INSERT INTO "concern" VALUES('18f2e0177c854d2877b8df','P3376');
INSERT INTO "concern" VALUES('959d0504ca200c2b','P3376');
CREATE TABLE design_acknowledgement (id TEXT PRIMARY KEY, body TEXT NOT NULL);
CREATE TABLE fault (id TEXT PRIMARY KEY, time INT NOT NULL, closed INT, body TEXT NOT NULL);
INSERT INTO "fault" VALUES('2',1772427600000000000,NULL,'{"id":"2","crossing":"P1","time":"2026-03-02T05:00:00.000+00:00","opened_by":"pzsdiag","title":{"en":"Short warning","cs":"Krátká výstraha"},"priority":1,"gravity":101,"description":"","open":true,"alarms":["f204ee50255f058e"],"passages":[],"acknowledged":"2026-03-02T05:01:00.000+00:00","told":[{"whom":"pohotovost","by":"novak","time":"2026-03-02T05:01:00.000+00:00"}],"measure":{"kind":"caution-order","title":{"en":"Order to run with caution","cs":"Rozkaz Op"},"note":"od vlaku 6104","by":"novak","time":"2026-03-02T05:01:00.000+00:00"},"cause":null,"repair":null,"closed":null,"closed_by":null}');
INSERT INTO "fault" VALUES('1',1772427600000000000,1772431260000000000,'{"id":"1","crossing":"P3376","time":"2026-03-02T05:00:00.000+00:00","opened_by":"pzsdiag","title":{"en":"No warning","cs":"Jízda bez výstrahy"},"priority":1,"gravity":100,"description":"","open":false,"alarms":["959d0504ca200c2b"],"passages":["a"],"acknowledged":"2026-03-02T05:01:00.000+00:00","told":[{"whom":"pohotovost","by":"novak","time":"2026-03-02T05:01:00.000+00:00"}],"measure":{"kind":"caution-order","title":{"en":"Order to run with caution","cs":"Rozkaz Op"},"note":"od vlaku 6104","by":"novak","time":"2026-03-02T05:01:00.000+00:00"},"cause":"vadné relé","repair":"relé vyměněno","closed":"2026-03-02T06:01:00.000+00:00","closed_by":"svoboda"}');
CREATE TABLE fault_entry (
        seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, fault TEXT NOT NULL, body TEXT NOT NULL
    );
INSERT INTO "fault_entry" VALUES(1,'18f2e017728545af350de8','1','{"id":"18f2e017728545af350de8","fault":"1","time":"2026-03-02T05:00:00.000+00:00","by":"pzsdiag","kind":"opened","text":{"en":"The fault was opened.","cs":"Porucha byla zapsána."},"note":"","alarm":null,"passage":null}');
INSERT INTO "fault_entry" VALUES(2,'18f2e017728700ce1baedc','1','{"id":"18f2e017728700ce1baedc","fault":"1","time":"2026-03-02T05:00:00.000+00:00","by":"pzsdiag","kind":"alarm","text":{"en":"No warning. The warning lasted 28.4 s of 33.912 s.","cs":"Jízda bez výstrahy. Výstraha trvala 28,4 s z 33,912 s."},"note":"","alarm":"959d0504ca200c2b","passage":"a"}');
INSERT INTO "fault_entry" VALUES(3,'18f2e01772884d2c9b49eb','2','{"id":"18f2e01772884d2c9b49eb","fault":"2","time":"2026-03-02T05:00:00.000+00:00","by":"pzsdiag","kind":"opened","text":{"en":"The fault was opened.","cs":"Porucha byla zapsána."},"note":"","alarm":null,"passage":null}');
INSERT INTO "fault_entry" VALUES(4,'18f2e0177288ebc4330cd5','2','{"id":"18f2e0177288ebc4330cd5","fault":"2","time":"2026-03-02T05:00:00.000+00:00","by":"pzsdiag","kind":"alarm","text":{"en":"Short warning. The warning lasted 28.4 s of 33.912 s.","cs":"Krátká výstraha. Výstraha trvala 28,4 s z 33,912 s."},"note":"","alarm":"f204ee50255f058e","passage":null}');
INSERT INTO "fault_entry" VALUES(5,'18f2e01776b67c580895f9','1','{"id":"18f2e01776b67c580895f9","fault":"1","time":"2026-03-02T05:01:00.000+00:00","by":"novak","kind":"acknowledged","text":{"en":"Acknowledged: No warning.","cs":"Potvrzeno: Jízda bez výstrahy."},"note":"","alarm":"959d0504ca200c2b","passage":"a"}');
INSERT INTO "fault_entry" VALUES(6,'18f2e01776b73e7f2530b0','2','{"id":"18f2e01776b73e7f2530b0","fault":"2","time":"2026-03-02T05:01:00.000+00:00","by":"novak","kind":"acknowledged","text":{"en":"Acknowledged: Short warning.","cs":"Potvrzeno: Krátká výstraha."},"note":"","alarm":"f204ee50255f058e","passage":null}');
INSERT INTO "fault_entry" VALUES(7,'18f2e017791ea575e19076','1','{"id":"18f2e017791ea575e19076","fault":"1","time":"2026-03-02T05:01:00.000+00:00","by":"novak","kind":"told","text":{"en":"Told: pohotovost.","cs":"Ohlášeno: pohotovost."},"note":"","alarm":null,"passage":null}');
INSERT INTO "fault_entry" VALUES(8,'18f2e0177a47ed223dfc88','1','{"id":"18f2e0177a47ed223dfc88","fault":"1","time":"2026-03-02T05:01:00.000+00:00","by":"novak","kind":"measure","text":{"en":"Measure in force: Order to run with caution.","cs":"Platné opatření: Rozkaz Op."},"note":"od vlaku 6104","alarm":null,"passage":null}');
INSERT INTO "fault_entry" VALUES(9,'18f2e0177b005bc49bee87','2','{"id":"18f2e0177b005bc49bee87","fault":"2","time":"2026-03-02T05:01:00.000+00:00","by":"novak","kind":"told","text":{"en":"Told: pohotovost.","cs":"Ohlášeno: pohotovost."},"note":"","alarm":null,"passage":null}');
INSERT INTO "fault_entry" VALUES(10,'18f2e0177b98e91b663c35','2','{"id":"18f2e0177b98e91b663c35","fault":"2","time":"2026-03-02T05:01:00.000+00:00","by":"novak","kind":"measure","text":{"en":"Measure in force: Order to run with caution.","cs":"Platné opatření: Rozkaz Op."},"note":"od vlaku 6104","alarm":null,"passage":null}');
INSERT INTO "fault_entry" VALUES(11,'18f2e0177c84c537c6539d','1','{"id":"18f2e0177c84c537c6539d","fault":"1","time":"2026-03-02T06:01:00.000+00:00","by":"svoboda","kind":"closed","text":{"en":"Closed. Cause: vadné relé. Repair: relé vyměněno.","cs":"Uzavřeno. Příčina: vadné relé. Oprava: relé vyměněno."},"note":"","alarm":null,"passage":null}');
CREATE TABLE letter (id TEXT PRIMARY KEY);
CREATE TABLE maintenance (id TEXT PRIMARY KEY, body TEXT NOT NULL);
CREATE TABLE notice (id TEXT PRIMARY KEY, body TEXT NOT NULL);
CREATE TABLE pruning (
        day INTEGER PRIMARY KEY, time INT NOT NULL, before INT NOT NULL,
        alarms INT NOT NULL, entries INT NOT NULL
    );
CREATE TABLE shelf (id TEXT PRIMARY KEY, body TEXT NOT NULL);
CREATE INDEX alarm_by_time ON alarm (time, id);
CREATE INDEX alarm_open ON alarm (time, id) WHERE open;
CREATE INDEX audit_by_time ON audit (time, id);
CREATE INDEX concern_by_crossing ON concern (crossing);
CREATE INDEX fault_by_time ON fault (time, id);
CREATE INDEX fault_entry_by_fault ON fault_entry (fault);
CREATE TRIGGER fault_entry_is_never_changed BEFORE UPDATE ON fault_entry
        BEGIN SELECT raise(ABORT, 'the history of a fault is append-only'); END;
CREATE TRIGGER fault_entry_is_never_removed BEFORE DELETE ON fault_entry
        BEGIN SELECT raise(ABORT, 'the history of a fault is append-only'); END;
COMMIT;
PRAGMA user_version = 2;
