PRAGMA application_id = 1919118963;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE job (name TEXT);
INSERT INTO "job" VALUES('chyff 1: 5-leg integral of PT(1,2,3,4,5)*PT(1,2,3,4)*C(5), seed 0');
CREATE TABLE work (key TEXT PRIMARY KEY, data BLOB, checksum INTEGER);
INSERT INTO "work" VALUES('reconstruct/plans/dbf1bb81986008a70b6a43895af785e7',X'32',891728678);
COMMIT;
